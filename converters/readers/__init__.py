"""One small reader for each format. A reader is a generator of `converters.blocks`."""

from converters.readers.context import Context, ReadOptions, Source

__all__ = ["Context", "ReadOptions", "Source"]
