"""What to say about a row that can't be split."""

import re

from extsearch.base.errors import quoted
from extsearch_converters.sources.text import LONG_LINE, UNDECODABLE
from extsearch_converters.tables._fields import Fault
from extsearch_converters.tables.layout import Layout


def explain(fault: Fault, block: bytearray, at: int, layout: Layout) -> str:
    line = re.split(rb"[\r\n]", bytes(block[at : at + 200]))[0]
    found, fix = quoted(line), "mend or delete that line"
    if fault == Fault.NOT_TEXT or b"\0" in line:
        return f"{found} {UNDECODABLE}"
    return {
        Fault.SHORT_ROW: f"expected {layout.expected} separated by {layout.separator()}, "
        f"found {found}; {fix}, or {layout.short_row_mend}",
        Fault.EMPTY_FIELD: f"expected {layout.expected}, but one is empty in {found}; {fix}",
        Fault.WIDE_ROW: f"{found} has more than the {layout.widest} fields of the rows above; "
        f"put quotes around any value that holds {layout.separator()}",
        Fault.OPEN_QUOTE: f"a quote in {found} is never closed; close it or remove it",
        Fault.STRAY_QUOTE: f'a quote in {found} is misplaced; inside quotes, write " as ""',
        Fault.LONG_ROW: LONG_LINE,
        Fault.WRONG_TAG: f"expected {layout.expected}, found {found}; {fix}",
    }[fault]
