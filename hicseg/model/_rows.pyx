# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Packing sorted pixels into few bytes, without the GIL. _rows.pyi describes the functions."""

from libc.stdint cimport int32_t, uint16_t

import numpy as np


def row_offsets(const int32_t[::1] rows, const int32_t[::1] cols):
    cdef Py_ssize_t k, found, count = min(rows.shape[0], cols.shape[0])
    cdef int32_t unordered = 0, changes = 0
    with nogil:
        for k in range(1, count):
            changes += rows[k] != rows[k - 1]
            unordered |= rows[k] < rows[k - 1]
            unordered |= (rows[k] == rows[k - 1]) & (cols[k] < cols[k - 1])
    if unordered:
        return None
    result = np.empty(changes + 2, np.int32)
    cdef int32_t[::1] offsets = result
    cdef Py_ssize_t low = 0, high, step
    with nogil:
        offsets[0], offsets[changes + 1] = 0, <int32_t>count
        for found in range(1, changes + 1):
            # Rows are long, so gallop to the end of this one.
            step = 1
            while step:
                high = low + step
                if high < count and rows[high] == rows[low]:
                    low, step = high, 2 * step
                else:
                    step //= 2
            low += 1
            offsets[found] = <int32_t>low
    return result


def repeat_rows(const int32_t[::1] rows, const int32_t[::1] offsets):
    cdef Py_ssize_t at, k, count = rows.shape[0]
    if offsets.shape[0] != count + 1:
        raise ValueError("each row needs an offset, and the last one an end")
    cdef Py_ssize_t first = offsets[0], total = offsets[count] - first
    result = np.empty(total, np.int32)
    cdef int32_t[::1] out = result
    cdef int32_t row
    with nogil:
        for at in range(count):
            row = rows[at]
            for k in range(max(offsets[at] - first, 0), min(offsets[at + 1] - first, total)):
                out[k] = row
    return result


def as_counts(const float[::1] values):
    result = np.empty(values.shape[0], np.uint16)
    cdef uint16_t[::1] out = result
    cdef Py_ssize_t k
    cdef int32_t count, lost = 0
    cdef float value
    with nogil:
        for k in range(values.shape[0]):
            value = values[k]
            count = <int32_t>(value if (value > 0) & (value < 65536) else 0)
            lost |= <float>count != value
            out[k] = <uint16_t>count
    return None if lost else result
