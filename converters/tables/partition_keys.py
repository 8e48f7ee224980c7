"""Whether an endpoint of a partitioned table is in its folders' names, and not in its files."""

from collections.abc import Callable, Sequence

from extsearch.base.errors import InputError, quoted
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.evidence import Evidence, Pair
from extsearch_converters.tables.sample import Row
from extsearch_converters.tables.spelling import DATE, is_integer, spelling

_BOOKKEEPING = set("dt ds part partition bucket shard batch chunk split run version".split())


def with_keys(header: Sequence[str], source: Input) -> list[str]:
    """The file's columns, and then the folders'. Some writers keep those in the file as well."""
    return [*header, *(key for key in source.partition.values if key not in header)]


def ends_with_keys(
    header: Sequence[str], rows: Callable[[], Sequence[Row]], source: Input
) -> Pair | None:
    """Positions in `with_keys`, or None if the file holds both ends. An unnamed column is ""."""
    columns = with_keys(header, source)
    if len(columns) == len(header):
        return None
    # Parts are often too small to judge alone, and all must be read alike.
    chosen: dict[object, Pair | None] = source.reading.learnt.setdefault("partition keys", {})
    kind = len(header), *columns
    if kind not in chosen:
        pair = _choose(header, columns, rows, source)
        chosen[kind] = pair if pair and len(header) <= max(pair) < len(columns) else None
    return chosen[kind]


def _choose(
    header: Sequence[str], columns: list[str], rows: Callable[[], Sequence[Row]], source: Input
) -> Pair | None:
    if wanted := source.reading.options.endpoints:
        first, second = (_find(name, header, columns) for name in wanted)
        return None if first is None or second is None or first == second else (first, second)
    if pair := names.endpoints(header) or names.endpoints(columns):
        return pair
    keys = [at for at in range(len(header), len(columns)) if _may_be_ids(columns[at], source)]
    own = [at for at, name in enumerate(header) if not (name and names.is_attribute_name(name))]
    if not keys or any(names.are_paired(header[a], header[b]) for a in own for b in own if a < b):
        return None
    pairs = [(key, at) for key in keys for at in own + keys if at < len(header) or at > key]
    paired = [pair for pair in pairs if names.are_paired(*(columns[at] for at in pair))]

    def flag(pair: Pair) -> str:
        return "--columns " + ",".join(columns[at] or str(at + 1) for at in pair)

    def unsure(key: int, pair: Pair) -> InputError:
        return InputError(
            f"{source.name}: {quoted(columns[key])}, in its folder's name, may be an endpoint; "
            f"name the two, as in {flag(pair)}"
            + (f", or if it is not, as in {flag((own[0], own[1]))}" if len(own) > 1 else "")
        )

    if len(paired) == 1 or (len(own) < 2 and len(pairs) == 1):
        pair = (paired or pairs)[0]
        source.reading.note(
            f"{source.name}: took {quoted(columns[pair[0]])}, in its folder's name, for the first "
            f"endpoint, as {flag(pair)} does; --columns chooses others",
            guess=True,
        )
        return pair
    if len(own) < 2:
        if pairs:
            raise unsure(keys[0], pairs[0])
        return None
    evidence = Evidence(header if any(header) else [], rows(), len(header))
    for key in keys:
        if (at := _partner(columns[key], evidence, source)) is not None:
            raise unsure(key, (key, at))
    for key in keys:
        if len(source.partition.seen[columns[key]]) > 1 or _names_an_end(columns[key]):
            source.reading.note(
                f"{source.name}: took {quoted(columns[key])}, in its folder's name, for no "
                f"endpoint; if it is one, name the two, as in {flag((key, own[0]))}",
                guess=True,
            )
    return None


def _find(name: str, header: Sequence[str], columns: Sequence[str]) -> int | None:
    own = None if name in columns[len(header) :] else names.find_column(name, header)
    return names.find_column(name, columns) if own is None else own


def _may_be_ids(key: str, source: Input) -> bool:
    return not (
        names.is_attribute_name(key)
        or _BOOKKEEPING.intersection(names.words_of(key))
        or spelling(source.partition.values[key]) == DATE
    )


def _names_an_end(key: str) -> bool:
    return names.is_column_word(key) or len(names.bare(key)) == 1


def _partner(key: str, evidence: Evidence, source: Input) -> int | None:
    """A column that looks like the other end of the key's edges, and like none in the file."""
    values, best = source.partition.seen[key], evidence.best()
    first, second = (evidence.columns[at] for at in best)
    if not any(column.name for column in evidence.columns) and _is_familiar_end(key):
        kinds = {is_integer(id) for id in (*first.values[:1], source.partition.values[key])}
        if len(kinds) == 1:
            return best[0]
    if len(values) < 2 or not first.distinct.isdisjoint(second.distinct):
        return None
    among = (
        at for at in best if 2 * len((ids := evidence.columns[at].distinct) & values) > len(ids)
    )
    return next(among, None)


def _is_familiar_end(key: str) -> bool:
    others = "src dst source target from to".split()
    return any(names.familiar_endpoints([key, other]) for other in others)
