import pytest

from hicseg.run import resources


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
def test_cgroup_limits_count(tmp_path, monkeypatch, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "PROC", tmp_path / "proc")
    monkeypatch.setattr(resources, "CGROUPS", tmp_path / "cg")
    assert resources.usable_memory() == 500_000_000
    assert resources.usable_cpus() == 1
