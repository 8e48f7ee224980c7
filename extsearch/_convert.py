"""The public face of conversion. The work is imported only when it is asked for."""

from collections.abc import Sequence
from typing import Any

from extsearch._budget import Budget
from extsearch._store import PathLike, Store


def convert(
    source: Any,
    store: PathLike,
    *,
    weights: Any = "pagerank",
    weight_column: str | int | None = None,
    default_weight: float | None = None,
    names: PathLike | None = None,
    columns: str | Sequence[str | int] | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    memory: int | str | None = None,
    tmp: PathLike | None = None,
    threads: int | None = None,
    force: bool = False,
) -> Store:
    """Write a graph as a store, and open it.

    source: a path ("-" is standard input), a store, or a list of those; a NetworkX or igraph
        graph; a SciPy sparse matrix; a NumPy array of pairs; a pandas, Polars or Arrow table; or
        an iterable of pairs or of such blocks.
    weights: "pagerank", "degree", a file of ids and weights, a mapping from ids, an array in the
        order of the vertices, or the name of a node attribute.
    memory: bounds what the call adds to the process.

    The other keywords mirror the flags of `extsearch convert`. Notes on how the input was read go
    to the `extsearch` logger, and guesses among them are warnings.
    """
    from extsearch._conversion import Conversion

    return Conversion(
        source,
        store,
        weights=weights,
        weight_column=weight_column,
        default_weight=default_weight,
        names=names,
        columns=columns,
        format=format,
        delimiter=delimiter,
        header=header,
        encoding=encoding,
        tmp=tmp,
        threads=threads,
        force=force,
    ).run(Budget.of(memory))
