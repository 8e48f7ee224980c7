"""NumPy's .npz: a sparse matrix as `scipy.sparse.save_npz` writes it, or an array of edges."""

from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.arrays import dense_blocks, sparse_blocks
from extsearch_converters.formats.npy import StoredArray
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.stream import Stream

_GRAPH_ARRAYS = ("edge_index", "edges", "edge_list", "adj", "adjacency")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    names = [name.removesuffix(".npy") for name in source.arrays]
    if not names:
        raise InputError(f"{source.name} is not a NumPy archive; check --format")
    # The graphs of the GNN benchmarks are CSR, under a prefix.
    for prefix in ("", "adj_", "adj_matrix."):
        if {f"{prefix}shape", f"{prefix}data"} <= set(names):
            return sparse_blocks(_sparse(source, prefix, reading), source.name, reading)
    chosen = names if len(names) == 1 else [name for name in _GRAPH_ARRAYS if name in names]
    if not chosen:
        raise InputError(
            f"{source.name} holds {quoted(', '.join(names))}; save the edges alone, or as `edges`"
        )
    source.details.append(f"its array {quoted(chosen[0])}")
    return dense_blocks(_member(source, chosen[0]), source.name, reading)


def _member(source: Input, name: str, kinds: str = "biufSU") -> StoredArray:
    place = f"{source.name}/{name}.npy"
    if (raw := source.siblings(place)) is None:
        raise InputError(f"{place} is missing; save the matrix again")
    array = StoredArray(place, Stream(place, raw, source.reading).random_access())
    if array.dtype.kind not in kinds:
        raise InputError(f"{place} holds {array.dtype}; save the matrix again")
    return array


def _sparse(source: Input, prefix: str, reading: Reading) -> SimpleNamespace:
    shape = _member(source, f"{prefix}shape", "iu")[:3].tolist()
    stated = _member(source, "format", "SU")[:1].tolist() if "format.npy" in source.arrays else []
    format = "".join(one.decode("latin-1") if isinstance(one, bytes) else one for one in stated)
    if (format := format or "csr") not in ("csr", "csc", "coo") or len(shape) != 2:
        raise InputError(f"{source.name} is a {quoted(format)} matrix; save its .tocsr() instead")
    reading.declare(source.name, max(shape))
    data = _member(source, f"{prefix}data", "biuf")
    matrix = SimpleNamespace(format=format, shape=shape, data=data, nnz=data.size)
    if format == "coo":
        matrix.row, matrix.col = (_member(source, name, "iu") for name in ("row", "col"))
        sound = matrix.row.size == matrix.col.size == data.size
    else:
        matrix.indices = _member(source, f"{prefix}indices", "iu")
        offsets = _member(source, f"{prefix}indptr", "iu")
        sound = matrix.indices.size == data.size and offsets.size == shape[format == "csc"] + 1 > 0
        if sound:
            reading.reserve(17 * offsets.size, f"the row offsets of {source.name}")
            matrix.indptr = ends = offsets[:].astype(np.int64)
            sound = ends[0] == 0 and ends[-1] == data.size and (ends[:-1] <= ends[1:]).all()
    if not sound or min(shape) < 0:
        raise InputError(f"{source.name} is damaged: its arrays disagree; save the matrix again")
    return matrix
