"""What the readers of delimited text share."""

import re
from functools import partial

import numpy as np

from extsearch_converters.blocks import Texts
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells
from extsearch_converters.tables.edge_layout import is_surely_a_header
from extsearch_converters.tables.sample import SAMPLE_ROWS, Sample

_LATER_PART_ROWS = 60  # enough to see that a part is like its folder's first


def sample_of(source: Input) -> Sample:
    """Taken once, for both the detection and the reader."""
    if "sample" not in source.learnt:
        delimiter = source.delimiter or source.reading.options.delimiter
        if not delimiter and (
            source.leaf.endswith(".sif") or source.reading.options.format == "sif"
        ):
            top = source.text().peek(2**16)  # its names may hold commas
            delimiter = "\t" if b"\t" in top else " " if re.search(rb"\S \S+ \S", top) else None
        is_header = partial(is_surely_a_header, reading=source.reading)
        most = _LATER_PART_ROWS if "layout" in source.shared else SAMPLE_ROWS
        source.learnt["sample"] = Sample(source.text(), delimiter, is_header, most)
    sample: Sample = source.learnt["sample"]
    return sample


class Heads:
    """Each row's first cell, which for a long row may have come in an earlier block."""

    def __init__(self) -> None:
        self._carried = b""

    def of(self, cells: Cells) -> Texts:
        heads = cells.column(0)
        if cells.earlier:
            size = len(heads.data)
            data = np.concatenate([heads.data, np.frombuffer(self._carried, np.uint8)])
            heads = Texts(data, heads.starts, heads.ends)
            heads.starts[0], heads.ends[0] = size, len(data)
        self._carried = heads.at(len(heads) - 1)
        return heads
