"""Chooses the endpoint columns of any table: text, Parquet, JSON, an array or a data frame."""

from collections.abc import Callable, Sequence

from extsearch.base.errors import InputError, quoted
from extsearch_converters.reading import Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.evidence import Evidence, Pair, likeness, sharing
from extsearch_converters.tables.sample import Row
from extsearch_converters.tables.verdict import Candidate, decide

VERTEX_TABLE = (
    "looks like a table of vertices, not of edges; leave it out of the inputs and give it to "
    "--names or --weights, or if its rows are edges, name their ends with --columns"
)


def choose_endpoints(
    header: Sequence[str],
    rows: Callable[[], Sequence[Row]],
    where: str,
    reading: Reading,
    width: int = 2,
) -> Pair:
    """`rows` gives the first few, and is called only if the names don't settle it."""
    if reading.options.columns:
        return _asked_for(header, where, reading)
    pair = names.endpoints(header)
    if pair is None:
        weights = names.find_column(reading.edge_weights.wanted, header)
        evidence = Evidence(header, rows(), width, weights)
        if lists_vertices(header, evidence) and reading.options.format != "edgelist":
            raise InputError(f"{where}: this {VERTEX_TABLE}")
        pair = _best_supported(header, evidence, where, reading)
    if max(pair) < len(header) and names.are_two_kinds(*(header[at] for at in pair)):
        first, second = (quoted(header[at]) for at in pair)
        reading.suggest_bipartite(f"{where}: {first} and {second} look like two kinds of id")
    return pair


def _asked_for(header: Sequence[str], where: str, reading: Reading) -> Pair:
    wanted = reading.options.endpoints
    first, second = (names.find_column(name, header) for name in wanted)
    if first is None or second is None or first == second:
        known = f"name two of {quoted(', '.join(header))}, or " if header else ""
        raise InputError(
            f"{where}: --columns {','.join(wanted)} must {known}give positions, from 1"
        )
    return first, second


def _best_supported(
    header: Sequence[str], evidence: Evidence, where: str, reading: Reading
) -> Pair:
    scores, best = dict(evidence.scores), evidence.best()
    _check_plausible(header, evidence, best, where, reading)
    # Another pair is named only if it is a true rival: any other would build a wrong graph.
    rivals = {pair for pair in scores if scores[pair] > scores[best] - 1}
    closest = max(scores, key=evidence.affinity) if len(scores) > 1 else best
    if closest != best and evidence.affinity(closest) > evidence.affinity(best) + 0.7:
        rivals.add(closest)
        scores[closest] = scores[best] - 0.01
    unlike = likeness(*(evidence.columns[at] for at in best)) < 0.3
    wordy = evidence.width > 2 and evidence.columns[2].is_text and scores[best] < 4
    candidates = [
        Candidate(
            (first, second),
            score,
            f"columns {first + 1} and {second + 1} of {evidence.width} for the endpoints",
            f"--columns {first + 1},{second + 1} takes the next likeliest"
            if (first, second) in rivals and not evidence.objection((first, second))
            else "--columns chooses others",
            suspect=bool(header) or best != (0, 1) or unlike or wordy,
        )
        for (first, second), score in scores.items()
    ]
    return decide(candidates, where, reading, clear=1)


def _check_plausible(
    header: Sequence[str], evidence: Evidence, best: Pair, where: str, reading: Reading
) -> None:
    rows = len(evidence.columns[0].values)
    vouched = reading.options.format == "edgelist" or any(map(names.is_column_word, header))
    if evidence.width > max(rows - 1, 12) and not vouched:
        raise InputError(
            f"{where}: a table of {rows:,} by {evidence.width:,} is too wide for a list of edges; "
            "put each edge on a row of its own, or if each has one, name its ends with --columns"
        )
    if kind := evidence.objection(best):
        among = f" among {quoted(', '.join(header))}" if header else ""
        raise InputError(
            f"{where}: found {kind} where vertex ids should be; if two of the columns{among} are "
            "the endpoints, name them with --columns"
        )


def lists_vertices(header: Sequence[str], evidence: Evidence) -> bool:
    """Whether it has an id that never repeats and a name, and no two columns that share values."""
    key = names.named(header, ("id", "nodeid", "vertexid"))
    if key is None or key >= len(evidence.columns):
        return False
    ids = evidence.columns[key]
    if len(set(ids.values)) < len(ids.values):
        return False
    if ":ID" in header[key]:  # Neo4j's
        return True
    others = (one for one in evidence.columns if one is not ids)
    first, second = (evidence.columns[at] for at in evidence.best())
    linked = sharing(first, second) > 0.3 or names.are_paired(first.name or "", second.name or "")
    linked |= any(sharing(ids, other) > 0.5 for other in others)
    return names.named(header, names.LABEL_NAMES) is not None and not linked
