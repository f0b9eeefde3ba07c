# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The pixels of .hic blocks, without the GIL. _blocks.pyi describes the functions.

A block's bytes are not trusted: `has` comes before every read of them.
"""

cimport cython
from libc.math cimport isnan
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    LIST_OF_ROWS = 1
    DENSE = 2
    NO_COUNT = -32768
    PLAIN_RECORD_BYTES = 12

cdef enum Fault:
    NO_FAULT, CUT_SHORT, NO_LAYOUT, MISCOUNTED, NEGATIVE_BIN

_FAULTS = {
    CUT_SHORT: "a block ends too early",
    NO_LAYOUT: "a block has an unknown layout",
    MISCOUNTED: "a block has fewer pixels than it says",
    NEGATIVE_BIN: "a pixel lies before the start of its chromosome",
}


cdef struct Cursor:
    const uint8_t* at
    int64_t left


cdef struct Window:
    int64_t first_row, rows, first_col, cols, width, last_x, last_y
    bint fold


cdef struct Found:
    int32_t* rows
    int32_t* cols
    float* values
    int64_t count, beyond
    bint negative


cdef inline bint has(const Cursor* cursor, int64_t items, int64_t size) noexcept nogil:
    return 0 <= items and items * size <= cursor.left


cdef inline void take(Cursor* cursor, void* into, size_t size) noexcept nogil:
    # The format is little-endian, as is every CPU that hicseg is built for.
    memcpy(into, cursor.at, size)
    cursor.at += size
    cursor.left -= size


cdef inline int64_t integer(Cursor* cursor, int size) noexcept nogil:
    cdef uint8_t byte = 0
    cdef int16_t narrow = 0
    cdef int32_t wide = 0
    if size == 4:
        take(cursor, &wide, 4)
        return wide
    if size == 2:
        take(cursor, &narrow, 2)
        return narrow
    take(cursor, &byte, 1)
    return byte


cdef inline float value_of(Cursor* cursor, int size) noexcept nogil:
    cdef float value = 0
    if size == 2:
        return integer(cursor, 2)
    take(cursor, &value, 4)
    # Adding 0 quiets a signalling NaN, at which NumPy would warn.
    return value + <float>0


cdef inline void offer(
    Found* found, const Window* window, int64_t x, int64_t y, float value
) noexcept nogil:
    if window.fold and x > y:
        x, y = y, x
    cdef int64_t row = x - window.first_row, col = y - window.first_col
    if 0 <= row < window.rows and 0 <= col < window.cols:
        if y - x < window.width:
            found.rows[found.count], found.cols[found.count] = <int32_t>row, <int32_t>col
            found.values[found.count] = value
            found.count += 1
    elif x < 0 or y < 0:
        found.negative = True
    elif x > window.last_x or y > window.last_y:
        found.beyond += 1


cdef inline void read_row(
    Cursor* cursor, Found* found, const Window* window, int64_t left, int64_t y, int64_t length,
    int x_size, int value_size,
) noexcept nogil:
    # Copies, which can stay in registers.
    cdef Cursor reading = cursor[0]
    cdef Found finding = found[0]
    cdef Window bounds = window[0]
    cdef int64_t x
    for _ in range(length):
        x = left + integer(&reading, x_size)
        offer(&finding, &bounds, x, y, value_of(&reading, value_size))
    cursor[0], found[0] = reading, finding


cdef inline Fault read_plain(Cursor* cursor, Found* found, const Window* window) noexcept nogil:
    """Version 6 has a count, then x, y and value for each pixel."""
    if not has(cursor, 1, 4):
        return CUT_SHORT
    cdef int64_t x, y, count = integer(cursor, 4)
    if not has(cursor, count, PLAIN_RECORD_BYTES):
        return CUT_SHORT
    if count == 0 and cursor.left:
        return MISCOUNTED
    for _ in range(count):
        x = integer(cursor, 4)
        y = integer(cursor, 4)
        offer(found, window, x, y, value_of(cursor, 4))
    return NO_FAULT


cdef inline Fault read_packed(
    Cursor* cursor, Found* found, const Window* window, int version
) noexcept nogil:
    """Later versions count from a corner, and say how many bytes each number takes."""
    if not has(cursor, 1, 16 if version >= 9 else 14):
        return CUT_SHORT
    cdef int64_t promised = integer(cursor, 4)
    cdef int64_t left = integer(cursor, 4)
    cdef int64_t top = integer(cursor, 4)
    cdef int value_size = 4 if integer(cursor, 1) else 2
    cdef int x_size = 4 if version >= 9 and integer(cursor, 1) else 2
    cdef int y_size = 4 if version >= 9 and integer(cursor, 1) else 2
    cdef int64_t layout = integer(cursor, 1)
    cdef int64_t count, length, y, k
    cdef float value

    if layout == DENSE:
        if not has(cursor, 1, 6):
            return CUT_SHORT
        count = integer(cursor, 4)
        length = integer(cursor, 2)
        if not has(cursor, count, value_size):
            return CUT_SHORT
        if (count and length < 1) or (promised > 0 and not count):
            return MISCOUNTED
        for k in range(count):
            value = value_of(cursor, value_size)
            if not (isnan(value) or (value_size == 2 and value == NO_COUNT)):
                offer(found, window, left + k % length, top + k // length, value)
        return NO_FAULT

    if layout != LIST_OF_ROWS:
        return NO_LAYOUT
    if not has(cursor, 1, y_size):
        return CUT_SHORT
    count = integer(cursor, y_size)
    if count < 0:
        return MISCOUNTED
    for _ in range(count):
        if not has(cursor, 1, y_size + x_size):
            return CUT_SHORT
        y = top + integer(cursor, y_size)
        length = integer(cursor, x_size)
        if not has(cursor, length, x_size + value_size):
            return CUT_SHORT
        promised -= length
        # With constant sizes, the compiler takes the branches out of the loop.
        if x_size == 4 and value_size == 4:
            read_row(cursor, found, window, left, y, length, 4, 4)
        elif x_size == 2 and value_size == 2:
            read_row(cursor, found, window, left, y, length, 2, 2)
        else:
            read_row(cursor, found, window, left, y, length, x_size, value_size)
    return MISCOUNTED if promised > 0 and cursor.left else NO_FAULT


def unpack(const uint8_t[::1] data, int version, rows, cols, width, shape, bint fold):
    cdef Window window = Window(
        rows.start, len(rows), cols.start, len(cols), 1 << 62 if width is None else width,
        shape[0], shape[1], fold,
    )
    # No pixel takes fewer than two bytes. Pages that stay unused cost nothing.
    cdef Py_ssize_t room = data.shape[0] // 2 + 1
    pixels = _new_pixels(room)
    cdef int32_t[::1] down = pixels[0], across = pixels[1]
    cdef float[::1] values = pixels[2]
    cdef Found found = Found(&down[0], &across[0], &values[0], 0, 0, False)
    cdef Cursor cursor = Cursor(&data[0], data.shape[0])
    cdef Fault fault
    with nogil:
        if version < 7:
            fault = read_plain(&cursor, &found, &window)
        else:
            fault = read_packed(&cursor, &found, &window, version)
    if fault != NO_FAULT or found.negative:
        raise ValueError(_FAULTS[fault or NEGATIVE_BIN])
    return tuple([column[:found.count] for column in pixels]), found.beyond


cdef tuple _new_pixels(Py_ssize_t count):
    return np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.float32)


cdef struct Part:
    const int32_t* rows
    const int32_t* cols
    const float* values
    Py_ssize_t count


@cython.boundscheck(True)
cdef Part part_of(tuple pixels) except *:
    cdef const int32_t[::1] rows = pixels[0], cols = pixels[1]
    cdef const float[::1] values = pixels[2]
    if not rows.shape[0] == cols.shape[0] == values.shape[0]:
        raise ValueError("the columns of some pixels differ in length")
    return Part(&rows[0], &cols[0], &values[0], rows.shape[0])


def by_row(pieces):
    filled = [tuple(pixels) for pixels in pieces if len(pixels[0])]
    if not filled:
        return _new_pixels(0), True
    cdef Py_ssize_t p, k, count = len(filled), total = 0
    cdef uint8_t[::1] room = np.empty(count * sizeof(Part), np.uint8)
    cdef Part* parts = <Part*>&room[0]
    cdef Part part
    for p in range(count):
        parts[p] = part_of(filled[p])
        total += parts[p].count

    cdef int32_t lowest = parts[0].rows[0], highest = lowest
    with nogil:
        for p in range(count):
            part = parts[p]
            for k in range(part.count):
                lowest, highest = min(lowest, part.rows[k]), max(highest, part.rows[k])

    pixels = _new_pixels(total)
    cdef int32_t[::1] rows = pixels[0], cols = pixels[1]
    cdef float[::1] values = pixels[2]
    cdef int64_t[::1] places = np.zeros(<int64_t>highest - lowest + 1, np.int64)
    cdef int64_t at, row, first = 0
    cdef int32_t unordered = 0
    with nogil:
        for p in range(count):
            part = parts[p]
            for k in range(part.count):
                places[<int64_t>part.rows[k] - lowest] += 1
        for row in range(places.shape[0]):
            at = first + places[row]
            for k in range(first, at):
                rows[k] = <int32_t>(lowest + row)
            places[row], first = first, at
        for p in range(count):
            part = parts[p]
            for k in range(part.count):
                row = <int64_t>part.rows[k] - lowest
                at = places[row]
                places[row] = at + 1
                cols[at], values[at] = part.cols[k], part.values[k]
        for k in range(1, total):
            unordered |= (rows[k] == rows[k - 1]) & (cols[k] <= cols[k - 1])
    return pixels, not unordered
