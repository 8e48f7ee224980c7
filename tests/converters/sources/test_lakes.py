import shutil
from pathlib import Path

import pytest

import extsearch
from extsearch.base.errors import InputError

LOGS = {
    "Delta Lake": "_delta_log/00000000000000000000.json",
    "Iceberg": "metadata/v1.metadata.json",
    "Hudi": ".hoodie/hoodie.properties",
}


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
@pytest.mark.parametrize("below", ["", "sub"])
@pytest.mark.parametrize("kind", LOGS)
def test_a_lake_is_refused(tmp_path: Path, kind: str, below: str, packing: str | None) -> None:
    path = tmp_path / "table"
    log = path / below / LOGS[kind]
    log.parent.mkdir(parents=True)
    log.write_text("{}")
    (path / below / "part-0.csv").write_text("1,2\n2,3\n")
    if packing:
        path = Path(shutil.make_archive(str(path), packing, path))
    with pytest.raises(InputError) as caught:
        extsearch.convert(path, tmp_path / "store")
    assert f"{kind} table" in caught.value.args[0]


@pytest.mark.parametrize("named", ["data", "data/day=1", "data/day=1/part-0.parquet"])
@pytest.mark.parametrize("kind", LOGS)
def test_part_of_a_lake_is_refused(tmp_path: Path, kind: str, named: str) -> None:
    table = tmp_path / "table"
    for name in (LOGS[kind], "data/day=1/part-0.parquet", "export.csv"):
        (table / name).parent.mkdir(parents=True, exist_ok=True)
        (table / name).write_text("1,2\n2,3\n")
    with pytest.raises(InputError) as caught:
        extsearch.convert(table / named, tmp_path / "store")
    assert f"{kind} table" in caught.value.args[0]
    extsearch.convert(table / "export.csv", tmp_path / "store")
