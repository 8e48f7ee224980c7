"""Two graphs that are derived from real data, which Debian packages.

papers  Two papers are joined if they are about the same human gene. The links are NCBI Gene's
        gene2pubmed, by way of Bioconductor's org.Hs.eg.db (Marc Carlson; Artistic-2.0).
words   Two words are joined if they stand close together in the GNU Collaborative International
        Dictionary of English (GPL), which comes from Webster's dictionary of 1913.
"""

import contextlib
import gzip
import re
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.generate import Edges
from bench.harness import BenchError

MOST_PAPERS_OF_A_GENE = 500  # a famous gene would join ten thousand papers to one another
WINDOW = 10  # how far apart two words may stand
_ID_BITS = 32  # an edge is sorted as one number, with its lower end in the high half


@dataclass(frozen=True)
class Source:
    package: str
    member: str  # the file's path inside the package
    flag: str  # by which a user gives the package or the file


GENES = Source(
    "r-bioc-org.hs.eg.db",
    "usr/lib/R/site-library/org.Hs.eg.db/extdata/org.Hs.eg.sqlite",
    "--genes",
)
DICTIONARY = Source("dict-gcide", "usr/share/dictd/gcide.dict.dz", "--dictionary")


@contextlib.contextmanager
def _fetched(source: Source, given: Path | None) -> Iterator[Path]:
    """The source's file: the one given, or else one from a package that is given or downloaded."""
    if given and given.suffix != ".deb":
        yield given
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if given is None and shutil.which("apt-get"):
            subprocess.run(["apt-get", "-qq", "download", source.package], cwd=folder)
            given = next(folder.glob("*.deb"), None)
        if given is None or not shutil.which("dpkg-deb"):
            raise BenchError(
                f"can't fetch Debian's {source.package}; run `apt-get update`, or take "
                f"{source.member} from that package and give it with {source.flag}"
            )
        subprocess.run(["dpkg-deb", "--extract", given, folder], check=True)
        yield folder / source.member


def _distinct(keys: list[Edges]) -> Iterator[Edges]:
    """The edges that the keys stand for, in order and each once."""
    ordered = np.concatenate(keys)
    ordered.sort()
    ordered = ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
    for block in np.array_split(ordered, 100):  # so that the pairs never all exist at once
        yield np.column_stack(np.divmod(block, 2**_ID_BITS))


def _gene_paper_links(path: Path) -> Edges:
    if path.suffix != ".sqlite":
        return np.loadtxt(path, np.int64, skiprows=1, ndmin=2)
    with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
        return np.array(db.execute("SELECT _id, CAST(pubmed_id AS INT) FROM pubmed").fetchall())


def genes_and_papers(given: Path | None) -> Edges:
    """The distinct rows of a gene and a PubMed id, sorted.

    `given` is the package, its database, or a text table of gene and paper under a header.
    """
    with _fetched(GENES, given) as path:
        return np.unique(_gene_paper_links(path), axis=0)


def papers(given: Path | None) -> Iterator[Edges]:
    """Edges between PubMed ids. `given` is as for `genes_and_papers`."""
    links = genes_and_papers(given)
    keys = []
    for about_a_gene in np.split(links[:, 1], 1 + np.flatnonzero(np.diff(links[:, 0]))):
        if len(about_a_gene) <= MOST_PAPERS_OF_A_GENE:
            lower, higher = np.triu_indices(len(about_a_gene), 1)
            keys.append(about_a_gene[lower] << _ID_BITS | about_a_gene[higher])
    return _distinct(keys)


def words(given: Path | None) -> Iterator[Edges]:
    """Edges between words, which are numbered as they first appear.

    A word is a run of the letters a to z, in either case. `given` is the package or its dictionary.
    """
    with _fetched(DICTIONARY, given) as path, gzip.open(path) as file:
        spellings = re.findall(rb"[a-z]+", file.read().lower())
    numbers: dict[bytes, int] = {}
    text = np.array([numbers.setdefault(word, len(numbers)) for word in spellings])
    keys = []
    for distance in range(1, WINDOW + 1):
        first, second = text[:-distance], text[distance:]
        pairs = np.minimum(first, second) << _ID_BITS | np.maximum(first, second)
        keys.append(pairs[first != second])
    return _distinct(keys)
