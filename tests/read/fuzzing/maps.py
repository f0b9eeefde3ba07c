"""Spoiled contact maps. Compressed parts are also spoiled inside, where no checksum notices."""

import io
import zlib
from contextlib import closing
from functools import cache, partial
from pathlib import Path

import h5py
import numpy as np
from hic_writer import LENGTHS, encode_hic
from scipy import sparse

from fuzzing.damage import cut, spoil_bytes, spoil_text, zeroed
from hicseg.model.pixels import PixelStore
from hicseg.read import ReadOptions, choose_regions, describe, open_source

BINS = [(c, at, min(at + 1000, bp)) for c, bp in LENGTHS.items() for at in range(0, bp, 1000)]
_MOST_BINS_SCANNED = 100_000
_ODD_NUMBERS = (0, -1, 1, 17, 29, 30, 31, 500, 2**24 + 1, 2**31 - 1, 2**40, np.nan, np.inf, 1e300)


@cache
def counts(size=30):
    distance = np.abs(np.subtract.outer(*[np.arange(size)] * 2))
    upper = np.triu(np.random.default_rng(1).poisson(60 / (1 + distance)))
    return upper + np.triu(upper, 1).T


def read_map(path, options=None, threads=1):
    """In all the ways that the commands do. Later compiled code trusts the pixels' numbers."""
    options = options or ReadOptions()
    with open_source(str(path), options) as source:
        source.threads = threads
        regions = choose_regions(source)[:3]
        for region in regions:
            for width in (None, 3):
                for rows, cols, _ in source.pixels(region, width):
                    assert ((rows >= 0) & (rows < region.shape[0])).all()
                    assert ((cols >= 0) & (cols < region.shape[1])).all()
                if region.on_diagonal:
                    _check_store(source, region, width)
        if len(regions) > 1 and regions[0].on_diagonal:
            across = type(regions[0])("", regions[0].rows, regions[1].rows)
            assert all((cols < across.shape[1]).all() for _, cols, _ in source.pixels(across))
    if sum(len(region.rows) for region in regions) < _MOST_BINS_SCANNED:
        describe(str(path), options)


def _check_store(source, region, width):
    size, pixels = len(region.rows), source.stored_pixels(region, width)
    with closing(PixelStore.gather(size, pixels, source.one_triangle)) as store:
        for rows, cols, values in store.chunks():
            assert ((rows >= 0) & (rows <= cols) & (cols < size) & ~np.isinf(values)).all()
            assert (np.diff(rows.astype(np.int64) * size + cols) >= 0).all()


def hic(rng):
    version, inside = rng.choice((6, 7, 8, 9)), rng.random() < 0.5
    sizes = rng.choices("hi", k=2) if version == 9 else "hh"
    kr = rng.choice((None, np.linspace(0.5, 2, 18)))

    def compress(block):
        return zlib.compress(spoil_bytes(rng, block) if inside and rng.random() < 0.15 else block)

    layout = rng.random() < 0.3, rng.choice("hf"), *sizes
    content = encode_hic(counts(), version, layout, kr=kr, side=8, compress=compress)
    options = ReadOptions(weight_name=None if kr is None else "KR")
    read = partial(read_map, options=options, threads=rng.choice((1, 2)))
    return content if inside else spoil_bytes(rng, content), read


def _cooler_columns(matrix, bins):
    rows, cols = np.nonzero(np.triu(matrix))
    names, starts, ends = zip(*bins, strict=True)
    chroms = list(dict.fromkeys(names))
    return {
        "chroms/name": np.array(chroms, dtype="S"),
        "bins/start": np.array(starts, dtype=np.int32),
        "bins/end": np.array(ends, dtype=np.int32),
        "bins/weight": np.linspace(0.5, 2, len(bins)),
        "pixels/bin2_id": cols,
        "pixels/count": matrix[rows, cols].astype(np.int32),
        "indexes/chrom_offset": np.array([*map(names.index, chroms), len(bins)]),
        "indexes/bin1_offset": rows.searchsorted(np.arange(len(bins) + 1)),
    }


def _as_hdf5(columns, chunk=50, shuffle=True, edit=lambda file: None, compression="gzip"):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.attrs.update({"bin-size": 1000, "storage-mode": "symmetric-upper"})
        for name, column in columns.items():
            layout = {"chunks": (chunk,), "maxshape": (None,), "shuffle": shuffle}
            file.create_dataset(name, data=column, compression=compression, **layout)
        edit(file)
    return content.getvalue()


def _spoil_column(rng, columns):
    name = rng.choice(list(columns))
    column = columns[name]
    if column.dtype.kind != "S":
        column = column.astype(np.float64)
        for _ in range(rng.randrange(3)):
            column[rng.randrange(len(column))] = rng.choice(_ODD_NUMBERS)
        with np.errstate(all="ignore"):
            column = column.astype(
                rng.choice(("i1", "u2", "i4", ">i4", "i8", "u8", "f2", "f4", "f8", "?"))
            )
    edits = (*[column] * 6, column[:-1], column[:0], column[::-1], column.astype("S9"))
    columns[name] = rng.choice(edits)


def cool(rng):
    """The columns and their chunks. HDF5 itself reads the rest of the file."""
    columns = _cooler_columns(counts(), BINS)
    if rng.random() < 0.3:
        columns = _as_hicexplorer(columns)
    inside, compression = rng.random() < 0.5, rng.choice(("gzip", "gzip", "lzf"))
    if not inside:
        _spoil_column(rng, columns)

    def spoil_chunk(file):
        column = file[rng.choice(list(columns))].id
        place = column.get_chunk_info(rng.randrange(column.get_num_chunks())).chunk_offset
        packed = column.read_direct_chunk(place)[1]
        if compression == "gzip" and rng.random() < 0.7:
            packed = zlib.compress(spoil_bytes(rng, zlib.decompress(packed)))
        else:
            packed = spoil_bytes(rng, packed)
        column.write_direct_chunk(place, packed or b"\0", rng.choice((0, 0, 0, 0, 0, 1, 2, 3)))

    edit = spoil_chunk if inside else lambda file: None
    content = _as_hdf5(columns, rng.choice((3, 50, 1000)), rng.random() < 0.8, edit, compression)
    return content, partial(read_map, threads=rng.choice((1, 2)))


def _as_hicexplorer(columns):
    return {
        "intervals/chr_list": np.array([chrom for chrom, _, _ in BINS], dtype="S"),
        "intervals/start_list": columns["bins/start"],
        "intervals/end_list": columns["bins/end"],
        "matrix/indptr": columns["indexes/bin1_offset"],
        "matrix/indices": columns["pixels/bin2_id"],
        "matrix/data": columns["pixels/count"],
        "nan_bins": np.array([4]),
    }


@cache
def _large_file(kind):
    lengths = {"chr1": 90_000, "chr2": 70_000}
    if kind != "cool":
        return encode_hic(counts(160), kind, lengths=lengths, side=12)
    bins = [(chrom, at, at + 1000) for chrom, bp in lengths.items() for at in range(0, bp, 1000)]
    return _as_hdf5(_cooler_columns(counts(160), bins), chunk=150)


def _matrices(path):
    with open_source(str(path)) as source:
        return {chrom: source.dense(source.region(chrom)).tobytes() for chrom in source.chroms}


@cache
def _clean_matrices(kind):
    Path("clean").write_bytes(_large_file(kind))
    return _matrices("clean")


def download(rng):
    """A file that was cut short, or that lost 4 kB, must not pass for another map."""
    kind = rng.choice((6, 8, 9, "cool", "cool"))
    content = _large_file(kind)

    def read(path):
        assert _matrices(path) == _clean_matrices(kind), "a damaged file gave another map"

    short = cut(rng, content)
    ways = (short, short.ljust(len(content), b"\0"), *[zeroed(rng, content, 4096)] * 4)
    return rng.choice(ways), read


def hdf5(rng):
    """Any byte of a cooler, so also the index of its chunks."""
    return spoil_bytes(rng, _as_hdf5(_cooler_columns(counts(), BINS))), read_map


def numpy_file(rng):
    content, matrix = io.BytesIO(), counts(8)
    if rng.random() < 0.5:
        np.save(content, matrix.astype(rng.choice(("i2", "f4", "f8"))))
    else:
        layout = rng.choice((sparse.coo_matrix, sparse.csr_matrix, sparse.dia_matrix))
        sparse.save_npz(content, layout(matrix), compressed=rng.random() < 0.5)
    return spoil_bytes(rng, content.getvalue()), read_map


def as_text(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def dense_text(rng):
    first, size = rng.choice(((0, 3), (16, 4), (12, 12)))
    bins, matrix = BINS[first : first + size], (counts(size) * rng.choice((1, 0.25))).tolist()
    labels = rng.choice(
        (
            [[] for _ in bins],
            [[number] for number in range(size)],
            [[f"b{number}"] for number in range(size)],
            [[*bin] for bin in bins],
            [[number, *bin] for number, bin in enumerate(bins)],
            [[f"b|g|{chrom}:{start + 1}-{end}"] for chrom, start, end in bins],
            [[f"{chrom}-{start}"] * 2 for chrom, start, _ in bins],
        )
    )
    corner = rng.choice(([""] * 4, ["chrom", "start", "end", "bin"]))[: len(labels[0])]
    header = [corner + [label[-1] for label in labels]] if corner and rng.random() < 0.6 else []
    part = rng.choice(
        (lambda k: slice(None),) * 4 + (lambda k: slice(k, None), lambda k: slice(k + 1))
    )
    rows = [labels[k] + matrix[k][part(k)] for k in range(size)]
    format = rng.choice((*[None] * 12, "dense", "labelled", "nx3", "nx4", "homer"))
    options = ReadOptions(format=format, resolution=rng.choice((None, None, None, 1000)))
    return spoil_text(rng, as_text(header + rows)), partial(read_map, options=options)


def pixel_list(rng):
    format = rng.choice(("bg2", "positions", "juicer", "coo", "mtx"))
    span = range(14, 22) if format in ("bg2", "positions") else range(7)
    pairs = [(i, j) for i in span for j in span if i <= j]
    header, place = {
        "bg2": ("chrom1 start1 end1 chrom2 start2 end2 count", lambda i: BINS[i]),
        "positions": ("chr1 pos1 chr2 pos2 count", lambda i: BINS[i][:2]),
        "juicer": ("x y count", lambda i: BINS[i][1:2]),
        "coo": ("bin1_id bin2_id count", lambda i: [i]),
        "mtx": (f"7 7 {len(pairs)}", lambda i: [i + 1]),
    }[format]
    rows = [[*place(i), *place(j), counts()[i, j]] for i, j in pairs]
    text = as_text([header.split(), *rows] if format == "mtx" or rng.random() < 0.5 else rows)
    if format == "mtx":
        text = "%%MatrixMarket matrix coordinate real general\n" + text
    bins = None
    if format in ("coo", "bg2") and rng.random() < 0.5:
        bins = Path("bins.bed")
        bins.write_text(as_text(BINS))
    told = format == "coo" or rng.random() < 0.3
    options = ReadOptions(format=format if told else None, bins=bins)
    return spoil_text(rng, text), partial(read_map, options=options)


PARSERS = {
    parser.__name__: parser
    for parser in (hic, cool, hdf5, download, numpy_file, dense_text, pixel_list)
}
