import cooler
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def test_cortex_in_three_formats(public_data, load):
    expected = load(public_data / "maps/cortex_mm9_chr19_40kb.cool")[2]
    for layout in ("dense", "nx3"):
        path = public_data / f"formats/cortex_chr19_40kb.{layout}.txt.gz"
        assert_array_equal(load(path)[2], expected)


def test_gm12878_in_four_formats(public_data, load):
    pytest.importorskip("hictkpy")
    expected = load(public_data / "maps/GM12878_hg19_chr22_50kb_primary.cool", weight_name="")[2]
    stem = public_data / "formats/GM12878_chr22"
    for suffix, options in [
        ("_50000.matrix", {"bins": f"{stem}_50000_abs.bed"}),
        ("_50kb.homer.gz", {}),
        ("_50kb_v9.hic", {"resolution": 50_000}),
    ]:
        assert_array_equal(load(f"{stem}{suffix}", **options)[2], expected)


def test_bg2_equals_its_cooler(public_data, load):
    text, binary = (
        load(public_data / "formats" / name, chrom="chr2")[2]
        for name in ("GM12878_2000kb.bg2.gz", "cool_v2_GM12878_2000kb.cool")
    )
    assert_array_equal(text, binary)


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("mcool_legacy_layout.mcool::/1", ""),
        ("mcool_hg38.mcool::/resolutions/100000", "weight"),
        ("cool_hic2cool_divisive_KR.cool", "KR"),
        ("cool_asymmetric_TOY.cool", ""),
    ],
)
def test_coolers_equal_the_library(public_data, load, name, weights):
    uri = f"{public_data}/formats/{name}"
    _, region, matrix = load(uri, weight_name=weights)
    expected = cooler.Cooler(uri).matrix(balance=weights or False).fetch(region.name)
    assert_array_equal(matrix, np.nan_to_num(expected))


def test_hic_normalisation_equals_the_library(public_data, load):
    hictkpy = pytest.importorskip("hictkpy")
    path = public_data / "formats/hic_v8_GSE131651_50kb.hic"
    expected = hictkpy.File(path, 50_000).fetch("22", normalization="KR").to_numpy()
    matrix = load(path, chrom="22", weight_name="KR")[2]
    assert_allclose(matrix, np.nan_to_num(expected, posinf=0), rtol=1e-6)
