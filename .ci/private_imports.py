"""Fails on `from module import _name`, unless the name is a kernel. Ruff checks `thing._name`."""

import ast
import sys
from pathlib import Path

FOLDERS = [Path(name) for name in ("extsearch", "converters", "bench")]
kernels = {file.stem for folder in FOLDERS for file in folder.rglob("*.pyx")}
faults = [
    f"{file}:{node.lineno}: {alias.name} is private to {node.module}"
    for folder in FOLDERS
    for file in folder.rglob("*.py")
    for node in ast.walk(ast.parse(file.read_bytes()))
    if isinstance(node, ast.ImportFrom)
    for alias in node.names
    if alias.name[0] == "_" and not alias.name.endswith("__") and alias.name not in kernels
]
sys.exit("\n".join(faults) or None)
