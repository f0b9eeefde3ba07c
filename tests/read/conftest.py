import cooler
import numpy as np
import pandas as pd
import pytest

from hicseg.read import ReadOptions, open_source
from hicseg.simulate import simulate_hic


@pytest.fixture
def counts():
    """A symmetric map of 30 bins, none of them empty."""
    return simulate_hic(30, blocks=3, seed=1).matrix + 1


@pytest.fixture
def bin_frame():
    """The bins of `counts`: 18 on chr1 and 12 on chr2, each ending in a short bin."""
    return cooler.binnify(pd.Series({"chr1": 17_500, "chr2": 11_200}), 1000)


@pytest.fixture
def write_cooler(tmp_path, counts, bin_frame):
    def write(name="map.cool", matrix=counts, bins=bin_frame, upper=True):
        rows, cols = np.nonzero(np.triu(matrix) if upper else matrix)
        pixels = pd.DataFrame({"bin1_id": rows, "bin2_id": cols, "count": matrix[rows, cols]})
        uri = f"{tmp_path}/{name}"
        settings = {"symmetric_upper": upper, "triucheck": upper}
        cooler.create_cooler(uri, bins, pixels, dtypes={"count": float}, mode="a", **settings)
        return uri

    return write


@pytest.fixture
def write_text(tmp_path):
    """Saves a string, bytes, or rows of cells."""

    def write(content, name="map.txt"):
        if not isinstance(content, str | bytes):
            content = "".join("\t".join(map(str, row)) + "\n" for row in content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def load():
    """The first chromosome of a file, or the one named, as (source, region, matrix)."""

    def load(location, **options):
        with open_source(str(location), ReadOptions(**options)) as source:
            region = source.region(source.chroms[0])
            return source, region, source.dense(region)

    return load
