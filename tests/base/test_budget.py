"""Sizes, and the default budget."""

import pytest

from extsearch.base.budget import available_memory, parse_size


def test_sizes():
    sizes = ["1024", "1K", "1.5m", "2GiB", "1 TB", 5]
    assert list(map(parse_size, sizes)) == [1024, 1024, 3 * 2**19, 2**31, 2**40, 5]


@pytest.mark.parametrize(
    ("membership", "folder", "limit", "usage", "stat"),
    [
        ("0::/jobs/mine", "jobs", "max", "current", "inactive_file 50"),
        (
            "4:memory:/docker/x",
            "memory",
            "limit_in_bytes",
            "usage_in_bytes",
            "total_inactive_file 50",
        ),
    ],
)
def test_the_default_budget_heeds_container_limits(
    tmp_path, membership, folder, limit, usage, stat
):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"3:cpu:/\n{membership}\n")
    (group := tmp_path / "sys/fs/cgroup" / folder).mkdir(parents=True)
    for name, content in ((limit, "1000"), (usage, "300"), ("stat", stat)):
        (group / f"memory.{name}").write_text(content + "\n")
    assert available_memory(tmp_path) == 750
