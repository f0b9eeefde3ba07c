import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hicseg.errors import UsageError
from hicseg.read import ReadOptions, choose_regions, open_source


@pytest.fixture
def bias():
    return np.random.default_rng(3).lognormal(0, 0.6, 30)


@pytest.mark.parametrize(
    ("column", "writer", "attributes", "asked", "factor"),
    [
        ("RU", "hic2cool-1.0.1", {}, None, 0.25),
        ("RU", "hic2cool-0.10.0", {}, None, 0.25),
        ("RU", "hic2cool-0.4.2", {}, None, 4),
        ("weight", "hic2cool-0.8.3", {}, None, 4),
        ("ICE", "hic2cool-0.8.3", {"converged": True}, None, 4),
        ("weight", "", {}, "divide", 0.25),
        ("KR", "", {"divisive_weights": True}, "multiply", 4),
    ],
)
def test_direction(
    write_cooler, bin_frame, counts, load, column, writer, attributes, asked, factor
):
    uri = write_cooler(bins=bin_frame.assign(**{column: 2.0}))
    with h5py.File(uri, "a") as file:
        file.attrs["generated-by"] = writer
        file["bins"][column].attrs.update(attributes)
    assert column in load(uri)[0].weight_names
    matrix = load(uri, weight_name=column, apply_weights=asked)[2]
    assert_array_equal(matrix, factor * counts[:18, :18])


@pytest.mark.parametrize(
    ("column", "power", "remedy"), [("weight", 1, "divide"), ("KR", -1, "multiply")]
)
def test_weights_that_unbalance(
    write_cooler, bin_frame, counts, bias, load, caplog, column, power, remedy
):
    raw = counts * np.outer(bias, bias)
    right = write_cooler("right.cool", raw, bin_frame.assign(**{column: bias**-power}))
    wrong = write_cooler("wrong.cool", raw, bin_frame.assign(**{column: bias**power}))
    assert_allclose(load(right, weight_name=column)[2], counts[:18, :18])
    assert_allclose(load(wrong, weight_name=column, apply_weights=remedy)[2], counts[:18, :18])
    assert "less even" not in caplog.text
    load(wrong, weight_name=column)
    assert "less even" in caplog.text
    assert f"--apply-weights {remedy}" in caplog.text


def test_only_weights_are_offered(write_cooler, bin_frame, counts, load, caplog):
    others = dict.fromkeys(["gc_content", "GC", "E1", "cis_raw_cov", "mappability"], 0.5)
    bins = bin_frame.assign(size=1000, **others)
    uri = write_cooler(bins=bins)
    assert load(uri)[0].weight_names == []
    assert not caplog.text
    assert_array_equal(load(uri, weight_name="GC")[2], counts[:18, :18] / 4)
    uri = write_cooler("more.cool", bins=bins.assign(weight_cis=1.0, ICE=1.0, GW_KR=1.0))
    assert load(uri)[0].weight_names == ["GW_KR", "ICE", "weight_cis"]


def test_weights_missing_on_a_chromosome(write_cooler, bin_frame, counts, caplog):
    bins = bin_frame.assign(KR=np.where(bin_frame.chrom == "chr2", np.nan, 1.0))
    with open_source(write_cooler(bins=bins), ReadOptions(weight_name="KR")) as source:
        reasons = [source.missing_weights(region) for region in choose_regions(source)]
    assert reasons == [None, "KR is missing on chr2"]
    assert "KR is missing on chr2" in caplog.text
    counts[18:] = counts[:, 18:] = 0
    with open_source(write_cooler("b.cool", counts, bins), ReadOptions(weight_name="KR")) as source:
        assert not source.unweighted_chroms


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"apply_weights": "divide"}, "Leave out --apply-weights"),
        ({"apply_weights": "invert"}, "multiply or divide"),
        ({"bin_base": 0}, "Leave out --bin-base"),
        ({"bin_base": 2}, "0 or 1"),
    ],
)
def test_options_without_a_use(write_cooler, load, options, message):
    with pytest.raises(UsageError, match=message):
        load(write_cooler(), **options)
