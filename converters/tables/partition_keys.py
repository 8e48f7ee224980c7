"""Whether an end of a partitioned table is a *key*: a column in its folders' names, as `src=7`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import flag
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.columns import Pair
from extsearch_converters.tables.end_names import Stem, are_paired, named_pairs
from extsearch_converters.tables.endpoints import NAME_THE_ENDS, record_ends
from extsearch_converters.tables.evidence import Evidence
from extsearch_converters.tables.excerpt import Excerpt
from extsearch_converters.tables.spelling import DATE, is_integer, spelling

_BOOKKEEPING = set("dt ds part partition bucket shard batch chunk split run version".split())


@dataclass
class _Chosen:
    """Parts are often too small to judge alone, so all with the same columns follow the first."""

    ends: dict[tuple[object, ...], Pair | None] = field(default_factory=dict)


def with_keys(header: Sequence[str], source: Input) -> list[str]:
    """The file's columns, and then the folders'. Some writers keep those in the file as well."""
    return [*header, *(key for key in source.partition.values if key not in header)]


def ends_with_keys(table: Excerpt, source: Input) -> Pair | None:
    """Positions in `with_keys`, or None if the file holds both ends."""
    header = table.header or [""] * table.width
    columns = with_keys(header, source)
    if len(columns) == len(header):
        return None
    chosen, kind = source.reading.memo.of(_Chosen).ends, (len(header), *columns)
    if kind not in chosen:
        pair = _by_names(header, columns, source) or _by_guess(table, columns, source)
        chosen[kind] = pair if pair and len(header) <= max(pair) < len(columns) else None
    if ends := chosen[kind]:
        source.reading.pins.columns = names.columns_value(columns, ends)
        record_ends(columns, ends, source.reading)
    return ends


def _by_names(header: Sequence[str], columns: list[str], source: Input) -> Pair | None:
    def find(name: str) -> int | None:
        own = None if name in columns[len(header) :] else names.find_column(name, header)
        return names.find_column(name, columns) if own is None else own

    if wanted := source.reading.options.endpoints:  # if they are wrong, the file's reader says so
        first, second = map(find, wanted)
        return (0, 0) if first is None or second is None or first == second else (first, second)
    pairs = named_pairs(header) or named_pairs(columns)
    return next((pair.columns for pair in pairs if pair.stem != Stem.LETTERS), None)


def _by_guess(table: Excerpt, columns: list[str], source: Input) -> Pair | None:
    """A key is an end if it is named like a column, or if the file has too few columns of ids."""
    keys = [at for at in range(table.width, len(columns)) if _may_be_ids(columns[at], source)]
    own = [
        at
        for at in range(table.width)
        if not (columns[at] and names.is_attribute_name(columns[at]))
    ]
    if not keys or any(are_paired(columns[a], columns[b]) for a in own for b in own if a < b):
        return None
    pairs = [(key, at) for key in keys for at in own + keys if at < table.width or at > key]
    paired = [(key, at) for key, at in pairs if are_paired(columns[key], columns[at])]

    def choosing(*pair: int) -> str:
        return flag("--columns", ",".join(columns[at] or str(at + 1) for at in pair))

    def about(key: int) -> str:
        return f"{source.name}: {quoted(columns[key])}, in its folder's name,"

    if len(paired) == 1 or (len(own) < 2 and len(pairs) == 1):
        pair = (paired or pairs)[0]
        taken = f"was taken for the source, as by {choosing(*pair)}"
        source.reading.note(f"{about(pair[0])} {taken}; if it is not, {NAME_THE_ENDS}", guess=True)
        return pair
    if len(own) >= 2:
        pairs = [(key, at) for key in keys for at in _partners(columns[key], table, source)]
    if pairs:
        otherwise = f", or if it is not, as in {choosing(*own[:2])}" if len(own) >= 2 else ""
        mend = f"name the two, as in {choosing(*pairs[0])}{otherwise}"
        raise InputError(f"{about(pairs[0][0])} may be an endpoint; {mend}")
    for key in keys if own else []:
        name = columns[key]
        if len(source.partition.seen[name]) > 1 or len(name) == 1 or names.is_column_word(name):
            mend = f"if it is one, name the two, as in {choosing(key, own[0])}"
            source.reading.note(f"{about(key)} was taken for no endpoint; {mend}", guess=True)
    return None


def _may_be_ids(key: str, source: Input) -> bool:
    is_bookkeeping = not _BOOKKEEPING.isdisjoint(names.words_of(key))
    is_date = spelling(source.partition.values[key]) == DATE
    return not (names.is_attribute_name(key) or is_bookkeeping or is_date)


def _partners(key: str, table: Excerpt, source: Input) -> list[int]:
    """The columns that look like the other end of the key's edges, and like none in the file."""
    values, best = source.partition.seen[key], Evidence(table).best()
    first, second = table[best[0]], table[best[1]]
    has_a_role = (names.SOURCE_WORDS | names.TARGET_WORDS).intersection(names.words_of(key))
    kinds = {is_integer(id) for id in (*first.values[:1], source.partition.values[key])}
    if has_a_role and not table.header and len(kinds) == 1:
        return [best[0]]
    if len(values) < 2 or not first.distinct.isdisjoint(second.distinct):
        return []
    return [at for at in best if len(table[at].distinct & values) > len(table[at].distinct) / 2]
