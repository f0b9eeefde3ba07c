import os

import pytest

from hicseg.run import resources


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Puts the given files in the place of /proc and the cgroups."""
    monkeypatch.setattr(resources, "PROC", tmp_path / "proc")
    monkeypatch.setattr(resources, "CGROUPS", tmp_path / "cg")

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return lay_out


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/job/step\n",
            "cg/job/step/memory.max": "max\n",
            "cg/job/memory.max": "500000000\n",
            "cg/job/cpu.max": "50000 100000\n",
            "cg/job/step/cpu.max": "max 100000\n",
        },
        {
            "proc/self/cgroup": "4:memory:/slurm/job\n3:cpu,cpuacct:/\n",
            "cg/memory/slurm/job/memory.limit_in_bytes": "500000000\n",
            "cg/cpu/cpu.cfs_quota_us": "100000\n",
            "cg/cpu/cpu.cfs_period_us": "100000\n",
        },
    ],
    ids=["v2", "v1"],
)
def test_cgroup_limits_count(system, files):
    system(files)
    assert resources.usable_memory() == 500_000_000
    assert resources.usable_cpus() == 1


V2 = {"proc/self/cgroup": "0::/job\n", "cg/job/memory.max": "900\n"}


@pytest.mark.parametrize(
    ("files", "room"),
    [
        ({**V2, "cg/job/memory.high": "600\n"}, 600),
        ({**V2, "cg/job/memory.high": "max\n", "cg/job/memory.current": "200\n"}, 700),
        ({**V2, "cg/memory.max": "1000\n", "cg/memory.current": "800\n"}, 200),
        ({**V2, "cg/job/memory.high": "600\n", "cg/job/memory.current": "650\n"}, 0),
        (
            {
                **V2,
                "cg/job/memory.current": "890\n",
                "cg/job/memory.stat": "anon 100\nfile 790\nshmem 90\n"
                "active_file 300\ninactive_file 400\n",
            },
            710,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/\n",
                "cg/memory/memory.limit_in_bytes": "900\n",
                "cg/memory/memory.usage_in_bytes": "500\n",
                "cg/memory/memory.stat": "inactive_file 50\ntotal_inactive_file 200\n",
            },
            600,
        ),
    ],
    ids=["high", "used", "siblings", "over", "cache", "v1"],
)
def test_the_room_is_the_lowest_limit_less_what_is_held(system, files, room):
    system(files)
    assert resources.usable_memory() == room


@pytest.mark.parametrize(("granted", "cpus"), [("3", 3), ("64", 8), ("0", 8), ("", 8), ("x", 8)])
def test_slurm_caps_the_cpus(system, monkeypatch, granted, cpus):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(8), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", granted)
    assert resources.usable_cpus() == cpus
