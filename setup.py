"""Compile every kernel. EXTSEARCH_CHECKED=1 adds bounds checks and AddressSanitizer."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FOLDERS = {"extsearch": "extsearch", "extsearch_converters": "converters"}

if sys.byteorder != "little" or os.name != "posix":
    sys.exit("extsearch needs a little-endian POSIX system; on Windows, use WSL")

checked = os.environ.get("EXTSEARCH_CHECKED") == "1"
sanitizer = ["-fsanitize=address"] if checked else []
# A fused multiply-add rounds differently, which would break exact PageRank ties.
flags = ["-O1" if checked else "-O3", "-g" if checked else "-g0", "-ffp-contract=off", *sanitizer]

kernels = [
    Extension(
        ".".join([package, *source.relative_to(folder).with_suffix("").parts]),
        [str(source)],
        extra_compile_args=flags,
        extra_link_args=sanitizer,
    )
    for package, folder in FOLDERS.items()
    for source in sorted(Path(folder).rglob("*.pyx"))
]
# Cython's code for typed arrays is larger than any kernel, so it is compiled once, for all.
SHARED = "extsearch.base._arrays"
shared = Extension(SHARED, ["_arrays.c"], extra_compile_args=flags, extra_link_args=sanitizer)

setup(
    package_dir=FOLDERS,
    packages=[
        *FOLDERS,
        *(f"{name}.{inner}" for name, folder in FOLDERS.items() for inner in find_packages(folder)),
    ],
    ext_modules=cythonize(
        [*kernels, shared],
        shared_utility_qualified_name=SHARED,
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "show_performance_hints": not checked,
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 8)}},
)
