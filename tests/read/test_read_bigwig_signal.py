from types import SimpleNamespace

import numpy as np
import pyBigWig
import pytest

from hicseg.errors import InputError
from hicseg.model.genome import Bins
from hicseg.read.phasing import read_phasing

VALUES = np.random.default_rng(0).random(3000).astype(np.float32).astype(float)
BINS = Bins("a", 15_000 * np.arange(1000), 15_000 * np.arange(1, 1001))
MAP = SimpleNamespace(chroms=["a"], bins=lambda chrom: BINS)


@pytest.fixture
def track(tmp_path):
    path = tmp_path / "track.without_the_suffix"
    with pyBigWig.open(str(path), "w") as file:
        file.addHeader([("a", 15_000_000), ("b", 5)])
        file.addEntries("a", 0, values=VALUES.tolist(), span=5000, step=5000)
    return path


def test_a_bigwig_gives_the_mean_of_each_bin(track):
    means = read_phasing(track, MAP)(BINS)
    np.testing.assert_allclose(means, VALUES.reshape(-1, 3).mean(axis=1))


@pytest.mark.parametrize("kept", [40, 400, 5000])
@pytest.mark.parametrize("filler", [b"", b"\0"], ids=["cut", "zeroed"])
def test_a_damaged_bigwig_is_refused(track, kept, filler):
    whole = track.read_bytes()
    track.write_bytes(whole[:kept] + filler * (len(whole) - kept))
    with pytest.raises(InputError, match="truncated or damaged"):
        read_phasing(track, MAP)
