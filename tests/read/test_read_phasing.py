"""Each form of the --phase track, against values worked out by hand."""

import bz2
import gzip

import numpy as np
import pytest

from hicseg import InputError, UsageError
from hicseg.model.genome import Bins
from hicseg.read.phasing import read_phasing

NAN = np.nan
GC = [0.4, 0.5, 0.3, 0.6, 0.45]
BINS = Bins("chr1", np.arange(5) * 100, np.arange(1, 6) * 100)


class OneChromosome:
    chroms = ("chr1",)

    def bins(self, chrom):
        return BINS


def rows(template, chrom="chr1"):
    return "".join(
        template.format(at=f"{chrom}\t{100 * k}\t{100 * k + 100}", gc=gc, low=1 - gc, k=k) + "\n"
        for k, gc in enumerate(GC)
    )


@pytest.fixture
def read(tmp_path):
    def from_content(content, column=None):
        path = tmp_path / "track"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_phasing(path, OneChromosome(), column)

    return from_content


FASTA = ">other\nGGGG\n>1 the first\n" + "".join(
    "Gc" * round(20 * gc) + "N" * 60 + "\n" + "aT" * round(20 * (1 - gc)) + "\n" for gc in GC
)
FORMS = {
    "bedGraph": (rows("{at}\t{gc}"), "column 4"),
    "track line": ("track type=bedGraph\n# made by hand\n" + rows("{at}\t{gc}"), "column 4"),
    "title": ("Table S2\n\nchrom\tstart\tend\tGC\n" + rows("{at}\t{gc}"), "'GC'"),
    "two headers": ("Bin\t\t\tBases\nchrom\tstart\tend\tGC\n" + rows("{at}\t{gc}"), "'GC'"),
    "no prefix": (rows("{at}\t{gc}", chrom="1"), "column 4"),
    "named bins": (rows("{at}\tbin{k}\t{gc}"), "column 5"),
    "weight first": ("chrom\tstart\tend\tweight\tGC\n" + rows("{at}\t{low}\t{gc}"), "'GC'"),
    "bedtools nuc": (
        "#1_usercol\t2_usercol\t3_usercol\t4_pct_at\t5_pct_gc\t6_num_G\n"
        + rows("{at}\t{low}\t{gc}\t{k}"),
        "'5_pct_gc'",
    ),
    "pandas": (
        ",chrom,start,end,gc_skew,frac_gc\n" + rows("{k}\t{at}\t{low}\t{gc}").replace("\t", ","),
        "'frac_gc'",
    ),
    "R": ("chr\tstart\tend\tCpG\n" + rows("r{k}\t{at}\t{gc}"), "'CpG'"),
    "fixedStep": ("fixedStep chrom=chr1 start=1 step=100 span=100\n" + rows("{gc}"), "values"),
    "variableStep": ("track\nvariableStep chrom=1 span=10\n" + rows("{k}01 {gc}"), "values"),
    "FASTA": (FASTA, "GC content"),
    "FASTA, gzip": (gzip.compress(FASTA.encode()), "GC content"),
    "FASTA, bzip2 and CRLF": (bz2.compress(FASTA.replace("\n", "\r\n").encode()), "GC content"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_gc_and_says_so(read, form):
    content, words = FORMS[form]
    track = read(content)
    assert track(BINS) == pytest.approx(GC)
    assert track(BINS.slice(2, 4)) == pytest.approx(GC[2:4])
    assert words in track.description


def test_a_bigwig_of_any_name_and_a_damaged_one(read, tmp_path):
    pybigtools = pytest.importorskip("pybigtools")
    intervals = [("1", 0, 50, 1.0), ("1", 50, 100, 3.0), ("1", 200, 400, 5.0)]
    pybigtools.open(str(tmp_path / "x.bw"), "w").write({"1": 500}, iter(intervals))
    content = (tmp_path / "x.bw").read_bytes()
    assert read(content)(BINS) == pytest.approx([2, NAN, 5, 5, NAN], nan_ok=True)
    with pytest.raises(InputError, match="damaged"):
        read(content[:100])


GENES = [(110, 120), (130, 150), (350, 450)]


@pytest.mark.parametrize(
    "template",
    ["chr1\t{0}\t{1}", "chr1\t{0}\t{1}\t1", "chr1\t{0}\t{1}\tgene{0}\t0\t-",
     "chr1\t{0}\t{1}\t{0}\t{1}\t+", "chr1\t{0}\t{1}\t.\t900\t.\t{0}\t-1\t3.2\t5",
     "1\tsrc\tgene\t{0}\t{1}\t.\t+\t.\tID=g\n1\tsrc\texon\t{0}\t{1}\t.\t+\t.\tParent=g"],
)  # fmt: skip
def test_genes_and_peaks_are_counted(read, template):
    track = read("".join(template.format(*gene) + "\n" for gene in GENES))
    assert 100 * track(BINS) == pytest.approx([NAN, 2, 0, 0.5, 0.5], nan_ok=True)
    assert "density" in track.description


def test_the_rows_of_a_bigbed_are_counted(read, tmp_path):
    pybigtools = pytest.importorskip("pybigtools")
    genes = (("chr1", start, end, "name") for start, end in GENES)
    pybigtools.open(str(tmp_path / "x.bb"), "w").write({"chr1": 500}, genes)
    track = read((tmp_path / "x.bb").read_bytes())
    assert 100 * track(BINS) == pytest.approx([NAN, 2, 0, 0.5, 0.5], nan_ok=True)


@pytest.mark.parametrize(
    ("content", "expected"),
    [("chr1 0 10 0.4\nchr1 20 30 0.6\nchr1 300 310 0.3\n", [0.5, NAN, NAN, 0.3, NAN]),
     ("chr1 0 100 0.4\nchr1 100 200 NA\nchr1 200 300 0.3\n", [0.4, NAN, 0.3, NAN, NAN]),
     ("chr1 3 13 40\nchr1 20 25 20\nchr1 317 337 5\n", [5, 0, 0, 1, NAN]),
     ("chr1 0 150 B\nchr1 150 400 A\n", [-1, 0, 1, 1, NAN])],
)  # fmt: skip
def test_omitted_windows_are_unknown_and_the_ground_between_peaks_is_0(read, content, expected):
    assert read(content)(BINS) == pytest.approx(expected, nan_ok=True)


def test_a_doubtful_column_is_refused_until_it_is_named(read):
    table = "chrom\tstart\tend\tweight\tH3K27ac\n" + rows("{at}\t{low}\t{gc}")
    with pytest.raises(InputError, match=r"weight, H3K27ac.*--phase-column"):
        read(table)
    with pytest.raises(InputError, match="Choose from weight, H3K27ac"):
        read(table, "start")
    for column in ("H3K27ac", "h3k27ac", "5"):
        assert read(table, column)(BINS) == pytest.approx(GC)


@pytest.mark.parametrize(
    ("content", "words"),
    [(rows("{at}\t{low}\t{gc}"), "several columns of values: 4, 5"),
     ("chrom\tstart\tend\tweight\n" + rows("{at}\t{low}"), "may be high in B"),
     ("chrom\tstart\tend\tpct_at\n" + rows("{at}\t{low}"), "may be high in B"),
     (rows("{at}\t{gc}", chrom="2L"), "It names 2L, and the map has chr1"),
     (rows("{at}\t{gc}") + "chr1\t500\t600\toops\n", "line 6"),
     (rows("{at}\t{gc}") + "chr1\t500\n", "line 6"),
     ("chr1\t50\t10\t1\n", "before the start"), ("0.4\n0.5\n", "lack chrom"),
     ("chrom\tstart\tend\tGC\n", "no intervals"),
     ("fixedStep start=1\n0.4\n", "chrom=NAME"), ("variableStep chrom=1\n0.4\n", "a position"),
     (gzip.compress(FASTA.encode())[:-12], "damaged")],
)  # fmt: skip
def test_faults_are_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_only_a_table_has_columns(read):
    with pytest.raises(UsageError, match="no table"):
        read(FASTA, "GC")
