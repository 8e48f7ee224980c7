"""Reads the vertices that one query lists, with `weights` or `among`. Like the converters, this is
imported only when needed."""

import os
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.arguments import wrong_type
from extsearch.base.ascending import ABSENT, places_in
from extsearch.base.budget import MIB
from extsearch.base.errors import BudgetError, InputError, UsageError, quoted
from extsearch.base.progress import Progress
from extsearch.base.resources import Resources
from extsearch.base.wording import argument, flag
from extsearch.search.memory.search import plan_search
from extsearch.search.orders.reordered import Weighted
from extsearch.search.query import Query
from extsearch.store.reader import Reader
from extsearch.store.texts import text_windows
from extsearch_converters.blocks import Ids, Texts
from extsearch_converters.formats.frames import library_of
from extsearch_converters.formats.id_lists import IdFile, IdValues
from extsearch_converters.formats.weight_values import WeightSource
from extsearch_converters.job import weights_of
from extsearch_converters.options import Options
from extsearch_converters.reading import Reading
from extsearch_converters.stages import Full, StoredIds, order_by

_READING_SLACK = 2 * MIB  # the chunks of the store's ids that are decoded meanwhile
_KEPT_BY_READING = 16 * MIB  # the converters' modules and heap, which the search can't reuse
_WANTED = "a file, a mapping or a pandas Series from id to weight, or a set of ids"


def read_listed(reader: Reader, query: Query, resources: Resources) -> Weighted:
    """The ranks of the vertices that take part, in the query's order, and their weights."""
    if query.among is None:
        return _read_weights(reader, query, resources)
    among = _read_among(reader, query, resources)
    if query.weights is None:
        return Weighted(among, reader.take("weights", among))
    resources = replace(resources, budget=resources.budget.less(among.nbytes))
    ranks, weights = _read_weights(reader, query, resources)
    kept = places_in(among, ranks) != ABSENT
    if not kept.any():
        raise InputError(
            f"{argument('--among')} and {argument('--weights')} have no vertex in common; check "
            f"their ids, or give {flag('--default-weight')}"
        )
    return Weighted(ranks[kept], weights[kept])


def _read_among(reader: Reader, query: Query, resources: Resources) -> NDArray[np.uint32]:
    """The ranks of the `among` vertices, ascending."""
    given = query.among
    source = IdFile(given) if isinstance(given, str | os.PathLike) else IdValues(given)
    return _ranks_and_weights(reader, query, source, Options(None, ""), resources)[0]


def _read_weights(reader: Reader, query: Query, resources: Resources) -> Weighted:
    only_ids = isinstance(query.weights, Set) and not isinstance(query.weights, Mapping)
    options = _options(reader, query, only_ids, resources.progress)
    source = weights_of(options)
    if isinstance(source, str):
        raise UsageError(
            f"a query's {argument('--weights')} are a file; for {source}, make a store of it with "
            f"`extsearch convert {reader.store.location} NEW --weights {source}`"
        )
    ranks, weights = _ranks_and_weights(reader, query, source, options, resources)
    if weights is None or only_ids:  # the vertices keep the store's weights, and so its order
        ranks.sort()
        weights = reader.take("weights", ranks)
    return Weighted(ranks, weights)


def _ranks_and_weights(
    reader: Reader, query: Query, source: WeightSource, options: Options, resources: Resources
) -> tuple[NDArray[np.uint32], NDArray[np.float64] | None]:
    """As `order_by`, with its notes of doubt passed on, and a refusal that names a budget."""
    reading = Reading(options, replace(resources, threads=1))
    try:
        stored = StoredIds(_ids(reader), "ids" not in reader.arrays)
        ranks, weights = order_by(source, stored, reading)
    except Full:
        raise _refusal(reader, query, reading) from None
    for text, guess in reading.notes:
        if guess:
            resources.progress.note(text, guess)
    return ranks, weights


def _options(reader: Reader, query: Query, only_ids: bool, progress: Progress) -> Options:
    """The query's weights, as a conversion would be given them."""
    weights = query.weights
    if only_ids and query.default_weight is not None:
        raise UsageError(
            f"a set of ids as {argument('--weights')} has no use for {flag('--default-weight')}; "
            "drop it"
        )
    if only_ids:
        weights = dict.fromkeys(weights, 0)
    elif not (
        isinstance(weights, str | os.PathLike | Mapping) or library_of(weights) == "networkx"
    ):
        _check_sequence(weights, reader.metadata.vertices, progress)
    return Options(
        None,
        "",
        weights=weights,
        weight_column=query.weight_column,
        default_weight=query.default_weight,
    )


def _check_sequence(given: Any, vertices: int, progress: Progress) -> None:
    """Refuse a list, an array or a Series unless it is plainly one of weights.

    Its values go with the ids 0, 1, 2 and so on, or with a Series' index. A list of ids would be
    read that way too, and would then rank other vertices altogether.
    """
    try:
        values = np.asarray(given)
    except (TypeError, ValueError):
        raise wrong_type("--weights", _WANTED, given) from None
    if values.ndim != 1:
        raise wrong_type("--weights", _WANTED, given)
    if _has_fractions(values):
        return
    if library_of(given) == "pandas" and hasattr(given, "index") and _may_be_by_id(given):
        if given.name is not None and given.index.name is None and given.index.dtype.kind in "iu":
            progress.note(
                f"took the Series {quoted(given.name)} for weights, and its index for their ids; "
                "if it holds ids, give set(series), and if not, name its index",
                guess=True,
            )
        return
    # Ids would have no repeats, where whole weights such as degrees nearly always do.
    if len(values) == vertices and len(set(map(str, values.tolist()))) < vertices:
        return
    raise UsageError(
        f"{argument('--weights')} is a plain sequence, which could hold ids or weights; give "
        "among=ids or set(ids) to search among those vertices, or dict(zip(ids, weights)) to "
        "weigh them"
    )


def _may_be_by_id(series: Any) -> bool:
    """Whether a Series' index is more than row numbers, and it is not itself called an id."""
    if series.index.name is not None:
        return True
    has_row_numbers = type(series.index).__name__ == "RangeIndex"
    is_called_id = str(series.name).lower().rpartition("_")[2] in ("id", "ids", "node", "vertex")
    return not (has_row_numbers or is_called_id)


def _has_fractions(values: NDArray[Any]) -> bool:
    try:
        numbers = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        return False
    return bool((np.modf(numbers[np.isfinite(numbers)])[0] != 0).any())


def _ids(reader: Reader) -> Iterator[Ids]:
    """All the store's ids, by rank."""
    if "ids" in reader.arrays:
        return (ids for _, ids in reader.chunks("ids"))
    return (Texts.packed(data, limits) for _, limits, data in text_windows(reader, "id"))


def _refusal(reader: Reader, query: Query, reading: Reading) -> BudgetError:
    """The error for ids that did not fit. It names a budget that will do for reading them and for
    the search afterwards, even if every vertex of the store is listed."""
    vertices, budget = reader.metadata.vertices, reading.resources.budget
    if id_bytes := reader.arrays.get("id_bytes"):
        needed = reading.needed(vertices, vertices, id_bytes.length) + _READING_SLACK
    else:
        needed = reading.needed(vertices) + _READING_SLACK
    whole_search = replace(query, k=None, min_influence=None)
    try:
        any_centres = np.zeros(len(query.centres), np.uint32)  # only their number counts here
        plan_search(reader, whole_search, budget, vertices, any_centres)
    except BudgetError as error:
        needed = max(needed, error.needed - budget.used + reading.reserved + _KEPT_BY_READING)
    if needed <= budget.room:  # the source lists many ids that the store lacks, so ask for double
        return budget.refuse(2 * budget.room, "the ids that are listed", certain=False)
    what = "the ids of" if query.weights is None else "weights for"
    return budget.refuse(needed, f"{what} up to {vertices:,} vertices")
