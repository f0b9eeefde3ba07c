"""Small .hic files, written by the format's specification and without hicseg."""

import struct
import zlib

import numpy as np

LENGTHS = {"chr1": 17_500, "a:1-2": 11_200}


def pack(codes, *values):
    return struct.pack("<" + codes, *values)


def encode_block(pixels, version, dense, value, x_code, y_code):
    if version == 6:
        return pack("i", len(pixels)) + b"".join(pack("iif", *pixel) for pixel in pixels)
    xs, ys, _ = zip(*pixels, strict=True)
    left, top = min(xs), min(ys)
    flags = [value == "f", *([x_code == "i", y_code == "i"] if version == 9 else []), 1 + dense]
    data = pack("iii", len(pixels), left, top) + bytes(flags)
    if dense:
        cells = np.full((max(ys) - top + 1, max(xs) - left + 1), np.nan if flags[0] else -32768)
        for x, y, count in pixels:
            cells[y - top, x - left] = count
        return data + pack("ih", cells.size, cells.shape[1]) + cells.astype("<" + value).tobytes()
    data += pack(y_code, len(set(ys)))
    for row in sorted(set(ys)):
        records = [pack(x_code + value, x - left, count) for x, y, count in pixels if y == row]
        data += pack(y_code + x_code, row - top, len(records)) + b"".join(records)
    return data


def encode_hic(
    counts,
    version,
    layout=(False, "h", "h", "h"),
    *,
    kr=None,
    unit=b"BP",
    lengths=LENGTHS,
    width=1000,
    side=3,
    stored=list,
    compress=zlib.compress,
):
    """Of two chromosomes. `kr` is for the first only.

    `stored` may change the first one's list of pixels (x, y, count) before it is cut into blocks.
    """
    size, real = ("q", "<f4") if version == 9 else ("i", "<f8")
    data = bytearray(b"HIC\0" + pack("iq", version, 0) + b"toy\0" + bytes(16 * (version == 9)))
    data += pack("ii", 0, 3)
    for chrom, length in {"All": sum(lengths.values()) // 1000, **lengths}.items():
        data += chrom.encode() + b"\0" + pack(size, length)
    data += pack("3i", 1, width, 0) if unit == b"BP" else pack("3i", 0, 1, width)
    first_bins = -(-next(iter(lengths.values())) // width)
    spans, columns = [None, slice(first_bins), slice(first_bins, None)], first_bins // side + 1
    master, matrices = b"", 0
    for a, b in [(1, 1), (1, 2), (2, 2)]:
        part = np.triu(counts)[spans[a], spans[b]]
        pixels = [(x, y, int(part[x, y])) for x, y in np.argwhere(part).tolist()]
        if not pixels:
            continue
        blocks = {}
        for x, y, count in stored(pixels) if b == 1 else pixels:
            down, along = y // side, x // side
            if version == 9 and a == b:
                down, along = int(np.log2(1 + abs(y - x) / 2**0.5 / side)), (x + y) // 2 // side
            blocks.setdefault(down * columns + along, []).append((x, y, count))
        index = b""
        for number, pixels in sorted(blocks.items()):
            packed = compress(encode_block(pixels, version, *layout))
            index += pack("iqi", number, len(data), len(packed))
            data += packed
        matrix = pack("3i", a, b, 1) + unit + bytes(21)
        matrix += pack("4i", width, side, columns, len(blocks)) + index
        master += f"{a}_{b}\0".encode() + pack("qi", len(data), len(matrix))
        matrices += 1
        data += matrix
    vectors = pack("i", 0)
    if kr is not None:
        vector = pack(size, len(kr)) + kr.astype(real).tobytes()
        vectors = pack("i", 1) + b"KR\0" + pack("i", 1) + b"BP\0"
        vectors += pack("iq" + size, width, len(data), len(vector))
        data += vector
    data[8:16] = pack("q", len(data))
    data += pack(size + "i", len(master) + 8, matrices) + master + pack("ii", 0, 0)
    if version == 9:
        data[20:36] = pack("qq", len(data), len(vectors))
    return bytes(data + vectors)
