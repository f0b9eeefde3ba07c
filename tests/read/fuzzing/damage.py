"""Ways to spoil bytes and text."""

import gzip
import re

_INTEGERS = (0, 1, 2, -1, -2, 127, 255, 2**15 - 1, 2**15, 2**16, 10**6, 2**31 - 1, 2**31, 2**63 - 1)
_CELLS = (
    "", " ", "0", "1", "-1", "-0", "0.5", "19.0", "1,000", "1.000", "1 000", "1e5", "1e308",
    "1e-320", "1e999", "-1e308", "nan", "NA", "inf", "#N/A", "2147483648", "4294967296",
    "9007199254740991", "9223372036854775808", "9" * 400, "9" * 5000, "1_0", "0x10", "\u0663",
    "\xb2", "\u22121", ".", "+", "-", '"', "'", '"a\nb"', "#", "\t", "\r", "\x0b", "\x1c", "\x85",
    "\u2028", "\ufeff", "\xa0", ";", ",", "chr1", "chrom", "start", "end", "total", "track",
    "chr1:0-1000", "True", "null", "[]", "{}", "{0}", "%s", "::", "x" * 200_000,
    "9" * 200_000 + "x", "|" * 200_000,
)  # fmt: skip
_JSON_VALUES = (None, True, 0, -1, 7, 10**30, 0.5, float("nan"), "", "x", "a\nb", [], [1], {})
_TOKEN = re.compile(r'[^\s,;:="{}\[\]]+')


def zeroed(rng, data, size=None):
    size = size or rng.choice((1, 4, 16, 100, 512, 4096, len(data)))
    start = rng.randrange(1 - size, len(data))
    first, stop = max(start, 0), min(start + size, len(data))
    return data[:first] + bytes(stop - first) + data[stop:]


def cut(rng, data):
    return data[: rng.randrange(len(data))]


def _flipped(rng, data):
    at = rng.randrange(len(data))
    return data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]


def _with_integer(rng, data):
    size = rng.choice((1, 2, 4, 4, 8))
    at = rng.randrange(len(data))
    number = rng.choice((*_INTEGERS, len(data), rng.getrandbits(64))) % 256**size
    return (data[:at] + number.to_bytes(size, "little") + data[at + size :])[: len(data)]


def _spliced(rng, data):
    source, target, size = rng.randrange(len(data)), rng.randrange(len(data)), rng.randrange(64)
    return data[:target] + data[source : source + size] + data[target + rng.choice((0, size)) :]


def spoil_bytes(rng, data):
    ways = (zeroed, cut, _spliced, *[_flipped] * 3, *[_with_integer] * 4)
    for _ in range(rng.choice((1, 1, 1, 2, 5))):
        data = rng.choice(ways)(rng, data) if data else data
    return data


def _with_cell(rng, text):
    if not (tokens := list(_TOKEN.finditer(text))):
        return text
    start, stop = rng.choice(tokens[: rng.choice((10, None))]).span()
    cell = rng.choice(_CELLS) if rng.random() < 0.8 else rng.choice(tokens)[0]
    return text[:start] + cell + text[rng.choice((start, stop, stop, stop)) :]


def _with_lines(rng, text):
    lines = text.split("\n")
    at, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    edits = (
        lines[:at] + lines[at + 1 :],
        [*lines[:at], lines[other], *lines[at:]],
        [*lines[:at], rng.choice(_CELLS), *lines[at:]],
        [*lines[: rng.randrange(1, 4)], ""],
        lines[at:],
        lines[::-1],
    )
    return "\n".join(rng.choice(edits))


def _with_columns(rng, text):
    rows = [line.split("\t") for line in text.split("\n")]
    at, cell = rng.randrange(min(max(map(len, rows)), 9)), [rng.choice(_CELLS)[:30]]
    edit = rng.choice(
        (
            lambda row: row[:at] + row[at + 1 :],
            lambda row: row[:at] + cell + row[at + 1 :],
            lambda row: row[:at] + cell + row[at:],
            lambda row: row[at:] + row[:at],
            lambda row: row[: at + 1],
        )
    )
    top = rng.randrange(2)
    return "\n".join("\t".join(edit(r) if k >= top and any(r) else r) for k, r in enumerate(rows))


def spoil_json(rng, value):
    """One value at any depth is replaced or left out."""
    if isinstance(value, list) and value and rng.random() < 0.8:
        at = rng.randrange(len(value))
        return [*value[:at], *[spoil_json(rng, value[at])] * rng.randrange(3), *value[at + 1 :]]
    if not (isinstance(value, dict) and value) or rng.random() < 0.05:
        return rng.choice(_JSON_VALUES)
    key = rng.choice(list(value))
    if rng.random() < 0.1:
        return {name: kept for name, kept in value.items() if name != key}
    return {**value, key: spoil_json(rng, value[key])}


def spoil_text(rng, text, vary=True):
    """With `vary`, it is also saved with another separator, line end or encoding."""
    for _ in range(rng.choice((0, 1, 1, 1, 2, 2, 5))):
        text = rng.choice((_with_cell, _with_cell, _with_lines, _with_columns))(rng, text)
    if not vary:
        return spoil_bytes(rng, text.encode()) if rng.random() < 0.25 else text.encode()
    text = text.replace("\t", rng.choice("\t\t\t\t\t ,;"))
    text = text.replace("\n", rng.choice(("\r\n", "\r", *"\n" * 8)))
    data = text.encode(rng.choice(("utf-16", "utf-16-le", "utf-8-sig", *["utf-8"] * 17)))
    if rng.random() < 0.05:
        data = gzip.compress(data, mtime=0)
    return spoil_bytes(rng, data) if rng.random() < 0.25 else data
