"""Small tables of the user's, such as a batch of queries, through the converters' table reader."""

from pathlib import Path

from extsearch.base.resources import Resources


def read_table(path: Path, column: str) -> list[tuple[int, list[str]]]:
    """Each filled row's line number and cells. The header has a cell that holds `column`."""
    from extsearch_converters.formats.small_tables import read_rows
    from extsearch_converters.options import Options
    from extsearch_converters.reading import Reading

    reading = Reading(Options(path, ""), Resources.of(None, None, 1))
    rows = read_rows(path, column, reading)
    for text, guess in reading.notes:
        reading.resources.progress.note(text, guess)
    return rows
