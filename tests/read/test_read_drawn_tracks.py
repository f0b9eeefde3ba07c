import gzip
from contextlib import ExitStack

import numpy as np
import pytest

from hicseg.errors import InputError
from hicseg.read.tracks.drawn import read_track
from hicseg.read.tracks.features import Gene, PeakTrack, even_steps
from hicseg.read.tracks.sites import read_domains

STEPS = even_steps("chr1", 0, 400, 4)


@pytest.fixture
def read(tmp_path):
    with ExitStack() as resources:

        def track(text, name="track.bed"):
            if text is not None:
                data = text.encode()
                (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
            return read_track(tmp_path / name, ["chr1"], resources)

        yield track


@pytest.mark.parametrize(
    "text",
    [
        "track type=bedGraph\nchr1\t0\t150\t2\nchr1\t200\t300\t-1.5\n",
        "1 200 300 -1.5\r\n1 0 150 2\r\n2 0 400 9\r\n",
        "note,chrom,start,end,value\nchecked,chr1,0,150,2\nnew,chr1,200,300,-1.5\n",
        "Table S2,,,\nchrom,start,end,signal\nchr1,0,150,2\nchr1,200,300,-1.5\n",
    ],
)
def test_a_bedgraph_gives_its_means(read, text):
    track = read(text, "H3K27ac.bedGraph.gz")
    assert track.name == "H3K27ac"
    np.testing.assert_allclose(track.levels(STEPS), [2, 1, -1.5, 0], atol=1e-12)


@pytest.mark.parametrize("stray", ["#DIV/0!", "#VALUE!", "failed"])
def test_a_stray_cell_does_not_turn_a_bedgraph_into_genes(read, stray):
    values = [0.5, 2, stray, 1.5]
    with pytest.raises(InputError, match="line 3"):
        read("".join(f"chr1\t{k}0000\t{k}9000\t{v}\n" for k, v in enumerate(values, 1)))


def test_a_bigwig_gives_its_means(read, tmp_path):
    import pybigtools

    rows = [("chr1", 0, 150, 2.0), ("chr1", 200, 300, -1.5)]
    pybigtools.open(str(tmp_path / "a.bw"), "w").write({"chr1": 350}, iter(rows))
    np.testing.assert_allclose(read(None, "a.bw").levels(STEPS), [2, 1, -1.5, 0], atol=1e-12)
    (tmp_path / "cut.bw").write_bytes((tmp_path / "a.bw").read_bytes()[:90])
    with pytest.raises(InputError, match=r"cut\.bw"):
        read(None, "cut.bw").levels(STEPS)


@pytest.mark.parametrize(
    ("rest", "strand"),
    [("", 0), ("\tpeak_1\t900\t.\t5.2\t-1\t3.1\t40", 0), ("\tMA0139\t12\t-", -1), ("\t.\t7", 0)],
)
def test_peaks(read, rest, strand):
    track = read(f"chr1\t100\t119{rest}\nchr1\t300\t319{rest}\n")
    assert track.peaks["chr1"].tolist() == [[100, 119, strand], [300, 319, strand]]


@pytest.mark.parametrize(
    "text",
    [
        "chr1\t1000\t9000\tSOX2\t0\t-\t1000\t9000\t0\t2\t500,1000,\t0,7000,\n",
        "".join(
            f'1\tx\t{kind}\t{start}\t{end}\t.\t-\t.\tgene_id "G1"; gene_name "SOX2";\n'
            for kind, start, end in [
                ("gene", 1001, 9000),
                ("exon", 1001, 1500),
                ("exon", 8001, 9000),
            ]
        ),
        "##gff-version 3\nchr1\tx\tgene\t1001\t9000\t.\t-\t.\tID=g;Name=SOX2\n"
        "chr1\tx\tmRNA\t1001\t9000\t.\t-\t.\tID=t;Parent=g;Name=SOX2-201\n"
        "chr1\tx\texon\t1001\t1500\t.\t-\t.\tParent=t\nchr1\tx\texon\t8001\t9000\t.\t-\t.\tParent=t\n",
    ],
    ids=["bed12", "gtf", "gff3"],
)
def test_genes(read, text):
    assert read(text).genes["chr1"] == [Gene(1000, 9000, "SOX2", -1, ((1000, 1500), (8000, 9000)))]


def test_loops_within_a_chromosome(read):
    track = read("chr1\t900\t1100\tchr1\t100\t300\nchr1\t0\t10\tchr2\t0\t10\n")
    assert track.loops["chr1"].tolist() == [[200, 1000]]


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("", "is empty"),
        ("# none\n", "is empty"),
        ("track name=peaks\n", "is empty"),
        ("chrom\tstart\tend\n", "is empty"),
        ("chr9\t1\t5\n", "has nothing on chr1; it has chr9"),
    ],
)
def test_a_track_with_nothing_to_draw_says_so(read, caplog, text, notice):
    track = read(text)
    assert isinstance(track, PeakTrack)
    assert not track.covers("chr1")
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chr1\t5\t9\nchr1\t50\t20\n", "line 2: the end is before"),
        ("chr1\t5\t9\nchr1\tfive\t20\n", "line 2"),
        ("chr1\t0\t9\t1\t2\nchr1\t9\t20\t3\t4\nchr1\t20\t30\t5\t6\n", "several columns"),
        ("fixedStep chrom=chr1 start=1 step=10\n1\n2\n", "wig file"),
    ],
)
def test_a_faulty_track_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_topdoms_gaps_are_no_domains(tmp_path):
    (tmp_path / "d.bed").write_text("1\t0\t50\tgap\n1\t50\t400\tdomain\n1\t400\t450\tboundary\n")
    assert read_domains(tmp_path / "d.bed", ["chr1"])["chr1"].tolist() == [[50, 400]]


def test_lookalikes_are_told_apart(read):
    assert isinstance(read("chr1\t0\t9000\tH3K27me3_peak_1\t90\t.\t3.1\t5\t4\n"), PeakTrack)
    # Values that are also names of chromosomes do not make it a BEDPE.
    assert read("1\t0\t200\t1\n1\t200\t400\t1\n").levels(STEPS).tolist() == [1] * 4
