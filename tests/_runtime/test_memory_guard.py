import sys

import pytest

from mateq._runtime import memory

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has cgroups")

MB = 10**6


@pytest.fixture(params=[1, 2], ids=["v1", "v2"])
def cgroup(request, tmp_path, monkeypatch):
    """Writes the files of a group, with sizes in MB. This process is in job/step."""
    old = request.param == 1
    (tmp_path / "self").write_text("2:cpu:/\n4:memory:/job/step\n" if old else "0::/job/step\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "self")

    def write(name, limit, used, cache=0, shared=0):
        folder = tmp_path / ("memory" if old else "") / name
        folder.mkdir(parents=True, exist_ok=True)
        most = limit * MB if limit else 2**63 - 4096 if old else "max"
        (folder / ("memory.limit_in_bytes" if old else "memory.max")).write_text(f"{most}\n")
        (folder / ("memory.usage_in_bytes" if old else "memory.current")).write_text(
            f"{used * MB}\n"
        )
        stat = {"cache" if old else "file": cache + shared, "shmem": shared}
        stat |= {"active_file": cache // 2, "inactive_file": cache // 2}
        lines = [f"{'total_' * old}{key} {size * MB}\n" for key, size in stat.items()]
        (folder / "memory.stat").write_text("".join(lines))

    return write


def test_what_other_processes_of_the_group_use_is_not_available(cgroup):
    cgroup("job/step", limit=4000, used=3960)
    assert memory.available() == 40 * MB
    with pytest.raises(MemoryError, match=r"the limit is 0\.02 GB"):
        memory.require(30 * MB, "a test")


def test_the_page_cache_is_available_but_shared_memory_is_not(cgroup):
    cgroup("job/step", limit=4000, used=4000, cache=60, shared=1000)
    assert memory.available() == 60 * MB


def test_a_parent_counts_with_its_own_usage(cgroup):
    cgroup("job/step", limit=None, used=100)
    cgroup("job", limit=4000, used=3950)
    assert memory.available() == 50 * MB


def test_a_container_sees_its_group_as_the_root(cgroup):
    cgroup("", limit=4000, used=4010)
    assert memory.available() == 0
