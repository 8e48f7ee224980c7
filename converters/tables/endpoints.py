"""Chooses a table's *ends*, the two columns that hold its edges' vertices.

The user's word comes first, then the header's, and then the values. `sharing` and `likeness` say,
from 0 to 1, how far two columns have the same values and the same spellings.
"""

from collections.abc import Sequence

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import argument, flag
from extsearch_converters.options import SIDE_NAMES
from extsearch_converters.reading import EndColumns, Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.columns import Pair
from extsearch_converters.tables.end_names import NamedPair, Stem, named_pairs, source_first
from extsearch_converters.tables.evidence import SHARED_VALUES, Evidence
from extsearch_converters.tables.excerpt import Excerpt, likeness, sharing
from extsearch_converters.tables.spelling import DATE, FRACTION, HALF, TRUTH
from extsearch_converters.tables.verdict import AS_LIKELY, CLEAR, UNLIKELY, Candidate, decide

NAME_THE_ENDS = f"name the ends with {argument('--columns')}"
VERTEX_TABLE = (
    "this looks like a table of vertices, not of edges; leave it out of the inputs and give it to "
    f"{argument('--names')} or {argument('--weights')}, or if its rows are edges, {NAME_THE_ENDS}"
)
_NAMESPACES = "type kind class category namespace subject database".split()
_WIDEST_WITHOUT_A_HEADER = 12  # a wider one with no more rows than columns may be on its side
_SLIPS = 0.05  # the share of ids that may have a second label, as misspellings give them
_YEARS = set(range(1801, 2100))  # those that records of periods have
_CLEARLY_MORE = 1.0  # of affinity: a quarter of what fully shared values give
_SOMEWHAT_ALIKE = 0.3  # of `likeness`: below the half that integers of unlike size get


def choose_endpoints(table: Excerpt, where: str, reading: Reading) -> Pair:
    """Returns the source's column and the target's. `where` names the table in messages."""
    if reading.options.columns:
        pair = _asked_for(table, where, reading)
        record_ends(table.header, pair, reading)
    else:
        pair = (
            _as_in_the_inputs(table, reading)
            or _by_names(table, where, reading)
            or _by_values(table, where, reading)
        )
        record_ends(table.header, pair, reading)
        first, second = map(table.name, pair)
        if names.are_two_kinds(first, second):
            kinds = f"{quoted(first)} and {quoted(second)} look like two kinds of id"
            reading.suggest_bipartite(f"{where}: {kinds}")
        _note_namespaces(table, pair, where, reading)
    reading.pins.columns = names.columns_value(table.header, pair)
    return pair


def _projected_column(header: Sequence[str], reading: Reading) -> int | None:
    """The column whose ids a projection is to keep, if the user gave its name or position."""
    wanted = reading.options.projected_name
    return None if wanted.casefold() in SIDE_NAMES else names.find_column(wanted, header)


def names_the_projected_column(fields: Sequence[str], reading: Reading) -> bool:
    """Whether a row holds the name that the user gave for the side to keep, and so is a header."""
    is_a_position = _projected_column([], reading) is not None
    return not is_a_position and _projected_column(fields, reading) is not None


def record_ends(header: Sequence[str], pair: Pair, reading: Reading) -> None:
    """Tells `reading` what the two ends are called, and which of them a projection keeps."""
    left, right = (header[at] if at < len(header) else "" for at in pair)
    kept = names.find_column(reading.options.projected_name, header)  # even if it is called "left"
    reading.end_columns = EndColumns((left, right), pair.index(kept) if kept in pair else None)


def _as_in_the_inputs(table: Excerpt, reading: Reading) -> Pair | None:
    """For a list of edges to remove, the columns that were chosen for the graph, if it has them."""
    if not reading.likely_ends or table.width == 2:
        return None
    first, second = (names.find_column(name, table.header) for name in reading.likely_ends)
    if first is None or second is None or first == second or max(first, second) >= table.width:
        return None
    return first, second


def _note_namespaces(table: Excerpt, pair: Pair, where: str, reading: Reading) -> None:
    """Notes if an id comes with several types, in columns such as `src_type` and `dst_type`."""
    first, second = (set(names.words_of(table.name(at))) for at in pair)
    words = [set(names.words_of(table.name(at))) for at in table.examined]
    for namespace in _NAMESPACES:
        wanted = [(first - second) | {namespace}, (second - first) | {namespace}]
        if first == second or not all(one in words for one in wanted):
            continue
        kinds = words.index(wanted[0]), words.index(wanted[1])
        if not _determines(table, pair, kinds, slips=0):
            reading.note(
                f"{where}: some ids come with more than one {quoted(table.name(kinds[0]))}, and "
                "each was taken for one vertex; if they are several, make that part of the ids",
                guess=True,
            )


def _asked_for(table: Excerpt, where: str, reading: Reading) -> Pair:
    wanted = reading.options.endpoints
    first, second = (names.find_column(name, table.header) for name in wanted)
    if first is None or second is None or first == second:
        known = f"name two of {quoted(', '.join(table.header))}, or " if table.header else ""
        given = flag("--columns", ",".join(wanted))
        raise InputError(f"{where}: {given} must {known}give positions, from 1")
    return first, second


def _by_names(table: Excerpt, where: str, reading: Reading) -> Pair | None:
    """The pair that the header names, if any. Of two that rank alike, the one that determines the
    other is taken, as airports do their countries. If neither does, the table is refused."""
    pairs = [pair for pair in named_pairs(table.header) if not _is_a_misnomer(table, pair)]
    if (kept := _projected_column(table.header, reading)) is not None:
        pairs = [pair for pair in pairs if kept in pair.columns]
    if not pairs:
        return None
    best = pairs[0]
    for rival in pairs[1:]:
        # A less likely name, unless it is a mere letter, makes up for that by standing first.
        stands_first = rival.roles != best.roles and min(rival.columns) < min(best.columns)
        ranks_alike = rival.stem == best.stem or (stands_first and rival.stem != Stem.LETTERS)
        if not ranks_alike or _determines(table, best.columns, rival.columns):
            continue
        # Columns that never repeat determine everything, which proves nothing.
        are_keys = all(table[at].never_repeats for at in rival.columns)
        if are_keys or not _determines(table, rival.columns, best.columns):
            both = [_candidate(table, one.columns, AS_LIKELY) for one in (best, rival)]
            return decide(both, where, reading)
        best = rival
    return best.columns


def _is_a_misnomer(table: Excerpt, pair: NamedPair) -> bool:
    """Whether the names have their other meaning, as in a period `from` one year `to` another."""
    first, second = pair.columns
    is_bare = pair.stem == Stem.NONE  # `source`, and not `source_id`
    may_be_a_period = is_bare and pair.roles == ("from", "to")
    if table.width == 2 or (is_bare and first < second and not may_be_a_period):
        return False
    source = table[first]
    shared = sharing(source, table[second])
    follows_both_ends = pair.roles[0] == "source" and 0 < second < first
    if follows_both_ends and source.is_text and source.has_few_values and not shared:
        return True  # as in `tf,target,source`, where it says where the row was found
    are_years = bool(source.numbers) and _YEARS.issuperset(source.numbers)
    if may_be_a_period and are_years and min(first, second) >= 2:  # with room for ends before it
        return True
    return source.kind in (DATE, TRUTH) or (source.kind == FRACTION and shared < HALF)


def _determines(table: Excerpt, pair: Pair, other: Pair, slips: float = _SLIPS) -> bool:
    """Whether each id in the `pair` has one value in the `other`, but for that share of slips."""
    labelled = {
        entry
        for key, label in zip(pair, other, strict=True)
        for entry in zip(table[key].values, table[label].values, strict=False)
    }
    return len(labelled) <= (1 + slips) * len({id for id, _ in labelled})


def _by_values(table: Excerpt, where: str, reading: Reading) -> Pair:
    """The pair with the best score. A close rival brings a note, and a very close one a refusal."""
    edge_weights = names.find_column(reading.edge_weights.wanted, table.header)
    evidence = Evidence(table, edge_weights, _projected_column(table.header, reading))
    if lists_vertices(evidence) and reading.options.format != "edgelist":
        raise InputError(f"{where}: {VERTEX_TABLE}")
    best = evidence.best()
    reading.guessed_ends = True
    _check_plausible(evidence, best, where, reading)
    scores = dict(evidence.scores)
    if (misplaced := _misplaced_rival(evidence, best)) is not None:
        scores[misplaced] = max(scores[misplaced], scores[best] + UNLIKELY)  # enough for a note
    chosen = _candidate(table, source_first(table.header, best), scores[best])
    rivals = [
        _candidate(table, source_first(table.header, pair), score)
        for pair, score in scores.items()
        if score > scores[best] - CLEAR and pair != best and not evidence.objection(pair)
    ]
    if evidence.is_supported(best):  # the same ends under other labels are no other reading
        rivals = [rival for rival in rivals if not _determines(table, chosen.value, rival.value)]
    if not rivals and _rests_on_position(evidence, best):
        reading.note(f"{where}: took {chosen.taken}; if they are not, {NAME_THE_ENDS}", guess=True)
    return decide([chosen, *rivals], where, reading)


def _misplaced_rival(evidence: Evidence, best: Pair) -> Pair | None:
    """A pair that is worth a note however badly it is placed: its values are much more like two
    ends, or a header has two more columns that are clearly linked too."""
    much_more = evidence.affinity(best) + _CLEARLY_MORE
    for pair in sorted(evidence.scores, key=evidence.affinity, reverse=True):
        is_another_graph = evidence.table.header and set(pair).isdisjoint(best)
        affinity = evidence.affinity(pair)
        if affinity > much_more or (is_another_graph and affinity > SHARED_VALUES):
            return pair
    return None


def _rests_on_position(evidence: Evidence, pair: Pair) -> bool:
    """Whether only their place speaks for these columns, and either one of them is named like an
    attribute, or another could be an end as well."""
    table = evidence.table
    others = [at for at in table.examined if at not in pair]
    if not others or evidence.is_supported(pair):
        return False
    if any(table.name(at) and names.is_attribute_name(table.name(at)) for at in pair):
        return True
    if not table.header and pair == (0, 1) and likeness(table[0], table[1]) > _SOMEWHAT_ALIKE:
        others = [at for at in others if table[at].is_text]  # numbers after an edge are its values
    return not all(map(evidence.is_explained, others))


def _candidate(table: Excerpt, pair: Pair, score: float) -> Candidate[Pair]:
    """The pair as a reading, with the flag that asks for it and its first edge."""
    first, second = (names.describe_column(table.header, at) for at in pair)
    mend = f"use {flag('--columns', names.columns_value(table.header, pair))}"
    if example := [quoted(value) for at in pair for value in table[at].values[:1]]:
        mend += f" if the first edge joins {' and '.join(example)}"
    return Candidate(
        pair, score, f"columns {first} and {second} of {table.width} for the ends", mend
    )


def _check_plausible(evidence: Evidence, best: Pair, where: str, reading: Reading) -> None:
    """Refuses a table that is too wide to be edges, or whose `best` pair can't be ids."""
    table = evidence.table
    rows = len(table[0].values)
    vouched = reading.options.format == "edgelist" or any(map(names.is_column_word, table.header))
    if table.width > _WIDEST_WITHOUT_A_HEADER and table.width >= rows and not vouched:
        raise InputError(
            f"{where}: a table of {rows:,} by {table.width:,} is too wide for a list of edges; "
            f"put each edge on a row of its own, or if each has one, {NAME_THE_ENDS}"
        )
    if kind := evidence.objection(best):
        among = f", among {quoted(', '.join(table.header))}" if table.header else ""
        raise InputError(f"{where}: found {kind} where ids should be; {NAME_THE_ENDS}{among}")


def lists_vertices(evidence: Evidence) -> bool:
    """Whether the table has an id that never repeats and a name, and no column of links."""
    table = evidence.table
    key = names.named(table.header, ("id", "nodeid", "vertexid"))
    if key is None or len(set(table[key].values)) < len(table[key].values):
        return False
    if ":ID" in table.header[key]:  # Neo4j's
        return True
    others = (table[at] for at in table.examined if at != key)
    linked = evidence.is_supported(evidence.best())
    linked |= any(sharing(table[key], other) > HALF for other in others)
    return names.named(table.header, names.LABEL_NAMES) is not None and not linked
