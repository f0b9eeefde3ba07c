# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""A genome has millions of numbers to print, so that is done without the GIL."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    # A tab, a point and the digits of any int64.
    WIDEST = 22


def format_rows(const int64_t[:, ::1] columns, const int64_t[::1] decimals, bytes chrom,
                bytes axis):
    cdef Py_ssize_t row, column, count = columns.shape[0]
    cdef Py_ssize_t chrom_size = len(chrom), axis_size = len(axis)
    cdef const char* chrom_text = chrom
    cdef const char* axis_text = axis
    text = np.empty(1 + columns.shape[1] * (chrom_size + axis_size + 2 + count * WIDEST), np.uint8)
    cdef uint8_t[::1] room = text
    cdef uint8_t* out = &room[0]
    with nogil:
        for row in range(columns.shape[1]):
            memcpy(out, chrom_text, chrom_size)
            out += chrom_size
            for column in range(count):
                if column == 2:
                    out[0] = c"\t"
                    memcpy(out + 1, axis_text, axis_size)
                    out += 1 + axis_size
                out = put_field(out, columns[column, row], decimals[column])
            out[0] = c"\n"
            out += 1
    return text[: out - &room[0]].tobytes()


cdef inline uint8_t* put_field(uint8_t* out, int64_t value, int64_t decimals) noexcept nogil:
    cdef uint8_t digits[WIDEST]
    cdef uint64_t left = value
    cdef int64_t count = 0
    if value < 0:
        memcpy(out, b"\tnan", 4)
        return out + 4
    while left or count <= decimals:
        digits[count], left = c"0" + left % 10, left // 10
        count += 1
    out[0] = c"\t"
    while count:
        if count == decimals:
            out += 1
            out[0] = c"."
        out, count = out + 1, count - 1
        out[0] = digits[count]
    return out + 1
