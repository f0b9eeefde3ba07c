# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""From HDF5 chunks to a region's pixels, without the GIL. _columns.pyi describes the functions."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

import numpy as np

ctypedef fused Stored:
    int32_t
    float
    double

ctypedef fused Real:
    float
    double


cdef Py_ssize_t _chunk_length(
    const uint8_t[:, ::1] chunks, Py_ssize_t item_bytes, Py_ssize_t skip, Py_ssize_t count
) except -1:
    cdef Py_ssize_t length = chunks.shape[1] // max(item_bytes, 1)
    if item_bytes < 1 or not 0 <= skip < length or not 0 <= count <= len(chunks) * length - skip:
        raise ValueError("a chunk is missing")
    return length


def unshuffle(const uint8_t[:, ::1] chunks, Py_ssize_t size, Py_ssize_t skip, Py_ssize_t count):
    cdef Py_ssize_t length = _chunk_length(chunks, size, skip, count), done = 0, chunk = 0, taken
    result = np.empty(count * size, np.uint8)
    cdef uint8_t[::1] out = result
    with nogil:
        while done < count:
            taken = min(length - skip, count - done)
            # With a constant size, the compiler vectorises the loop.
            if size == 8:
                interleave(&chunks[chunk, skip], length, 8, taken, &out[done * size])
            elif size == 4:
                interleave(&chunks[chunk, skip], length, 4, taken, &out[done * size])
            else:
                interleave(&chunks[chunk, skip], length, size, taken, &out[done * size])
            done, chunk, skip = done + taken, chunk + 1, 0
    return result


def unshuffle_int32(
    const uint8_t[:, ::1] chunks, Py_ssize_t size, Py_ssize_t skip, Py_ssize_t count
):
    if size < 4:
        return None
    cdef Py_ssize_t length = _chunk_length(chunks, size, skip, count), done = 0, chunk = 0
    cdef Py_ssize_t taken, byte, k
    result = np.empty(count, np.int32)
    cdef int32_t[::1] out = result
    cdef const uint8_t* planes
    cdef uint8_t high = 0
    with nogil:
        while done < count and not high:
            planes, taken = &chunks[chunk, skip], min(length - skip, count - done)
            interleave(planes, length, 4, taken, <uint8_t*>&out[done])
            for k in range(taken):
                high |= planes[3 * length + k] & 0x80
            for byte in range(4, size):
                for k in range(taken):
                    high |= planes[byte * length + k]
            done, chunk, skip = done + taken, chunk + 1, 0
    return None if high else result


cdef inline void interleave(
    const uint8_t* planes, Py_ssize_t stride, Py_ssize_t size, Py_ssize_t count, uint8_t* out
) noexcept nogil:
    """A shuffled chunk holds the first byte of every number, then the second, and so on."""
    cdef Py_ssize_t k, byte
    for k in range(count):
        for byte in range(size):
            out[k * size + byte] = planes[byte * stride + k]


cdef inline int64_t first_from(
    const int32_t* cols, int64_t low, int64_t high, int64_t col
) noexcept nogil:
    cdef int64_t middle
    if low == high or cols[low] >= col:
        return low
    if cols[high - 1] < col:
        return high
    while low < high:
        middle = (low + high) // 2
        if cols[middle] < col:
            low = middle + 1
        else:
            high = middle
    return low


def find_spans(
    const int64_t[::1] edges, const int32_t[::1] cols, int64_t first_row, across, width,
    int64_t size,
):
    cdef Py_ssize_t row, count = edges.shape[0] - 1
    cdef int64_t low, high, k, first = across.start, stop = across.stop
    cdef int64_t reach = size if width is None else min(width, size)
    spans = np.empty((count, 2), np.int64)
    cdef int64_t[:, ::1] out = spans
    cdef uint32_t unordered = 0, outside = 0, below = 0
    cdef bint misfit = False
    with nogil:
        for row in range(count):
            low, high = edges[row], edges[row + 1]
            if not 0 <= low <= high <= cols.shape[0]:
                misfit = True
                break
            if low < high:
                for k in range(low + 1, high):
                    unordered |= cols[k] <= cols[k - 1]
                outside |= cols[low] < 0 or cols[high - 1] >= size
                below |= cols[low] < first_row + row
            low = first_from(&cols[0], low, high, max(first, first_row + row - reach + 1))
            out[row, 0] = low
            out[row, 1] = first_from(&cols[0], low, high, min(stop, first_row + row + reach))
    if misfit:
        raise ValueError("its index does not fit its pixels")
    if outside:
        raise ValueError("a pixel lies outside the bin table")
    return (None if unordered else spans), bool(below)


def copy_spans(
    const int64_t[:, ::1] spans, const int32_t[::1] cols, const Stored[::1] values,
    int32_t first_row, int32_t first_col, int32_t[::1] out_rows, int32_t[::1] out_cols,
    Real[::1] out_values,
):
    cdef int64_t stored = min(cols.shape[0], values.shape[0])
    cdef int64_t room = min(out_rows.shape[0], out_cols.shape[0], out_values.shape[0])
    cdef int64_t row, low, count, k, at = 0
    cdef bint misfit = spans.shape[1] != 2
    with nogil:
        for row in range(0 if misfit else spans.shape[0]):
            low, count = spans[row, 0], spans[row, 1] - spans[row, 0]
            if low < 0 or count < 0 or count > stored - low or count > room - at:
                misfit = True
                break
            for k in range(count):
                out_rows[at + k] = <int32_t>(first_row + row)
            for k in range(count):
                out_cols[at + k] = cols[low + k] - first_col
            # Adding 0 quiets a signalling NaN, at which NumPy would warn.
            for k in range(count):
                out_values[at + k] = <Real>values[low + k] + <Real>0
            at += count
    if misfit or at != room:
        raise ValueError("its columns of pixels differ in length")
