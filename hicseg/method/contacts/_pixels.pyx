# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over every pixel, without the GIL. _pixels.pyi describes them."""

from libc.math cimport fabs, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

include "mix.pxi"


cdef struct Values:
    # One of the two is NULL.
    const float* narrow
    const double* wide


cdef Values values_of(chunk):
    cdef const float[::1] narrow
    cdef const double[::1] wide
    if chunk.values.itemsize == sizeof(float):
        narrow = chunk.values
        return Values(&narrow[0], NULL)
    wide = chunk.values
    return Values(NULL, &wide[0])


cdef inline double at(Values values, Py_ssize_t k) noexcept nogil:
    return values.wide[k] if values.narrow == NULL else values.narrow[k]


def scan(chunk, const double[::1] weights, const int64_t[::1] grid, double[:, ::1] near,
           uint8_t[::1] filled):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k, i, j, offset
    cdef double weight, value
    cdef uint64_t bits, digest = 0
    with nogil:
        for k in range(rows.shape[0]):
            i, j = rows[k], cols[k]
            weight = weights[i] * weights[j]
            if isnan(weight):
                continue
            offset = grid[j] - grid[i]
            if offset < near.shape[0]:
                near[offset, grid[i]] = at(values, k)
            value = at(values, k) * weight
            if fabs(value) > 0:
                # Threads share the flags, and would stall each other by writing them again.
                if not (filled[i] & filled[j]):
                    filled[i] = filled[j] = 1
                memcpy(&bits, &value, sizeof(bits))
                digest += mix(mix(<uint64_t>i << 32 | <uint64_t>j) ^ bits)
    return digest


def pool(chunk, const int64_t[::1] grid, const double[::1] gains, const double[::1] coverage,
         double shift, Py_ssize_t nearest, const int64_t[::1] firsts, double[:, ::1] counts,
         double[:, ::1] lost):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k, i, j, offset, level = 0, last_row = -1, width = counts.shape[0]
    with nogil:
        for k in range(rows.shape[0]):
            i, j = grid[rows[k]], grid[cols[k]]
            if i != last_row:
                level, last_row = 0, i
            while (j >> level) - (i >> level) >= width:
                level += 1
            if j - i < nearest or level >= firsts.shape[0]:
                continue
            offset = (j >> level) - (i >> level)
            if isnan(at(values, k)):
                lost[offset, firsts[level] + (i >> level)] += coverage[i] * coverage[j]
            else:
                counts[offset, firsts[level] + (i >> level)] += (
                    max(at(values, k) + shift, 0) * gains[i] * gains[j]
                )


def add_blocks(chunk, const double[::1] weights, const int64_t[::1] segments, Py_ssize_t first,
               double[:, ::1] sums, int64_t[:, ::1] missing):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k, i, j, row, col, cells
    cdef double weight
    with nogil:
        for k in range(rows.shape[0]):
            i, j = rows[k], cols[k]
            weight = weights[i] * weights[j]
            if isnan(weight):
                continue
            row, col = segments[i] - first, segments[j] - first
            cells = 2 if row == col and i != j else 1
            if isnan(at(values, k)):
                missing[row, col] += cells
            else:
                sums[row, col] += cells * (at(values, k) * weight)


def add_totals(chunk, const int64_t[::1] grid, const double[::1] factors,
               const int64_t[::1] segments, Py_ssize_t nearest, double[::1] by_distance,
               double[::1] by_bin):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k, i, j
    cdef double value
    with nogil:
        for k in range(rows.shape[0]):
            i, j = grid[rows[k]], grid[cols[k]]
            if segments[i] != segments[j] and j - i >= nearest and at(values, k) > 0:
                value = at(values, k) * factors[i] * factors[j]
                by_distance[j - i] += value
                by_bin[i] += value
                by_bin[j] += value


def add_ratios(chunk, const int64_t[::1] grid, const double[::1] factors,
               const int64_t[::1] segments, const double[::1] inverse_decay, double most,
               const int64_t[::1] groups, double[:, ::1] sums, double[:, ::1] squares):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k, i, j, row, col
    cdef double value, ratio
    cdef bint banded = groups is None
    with nogil:
        for k in range(rows.shape[0]):
            i, j = grid[rows[k]], grid[cols[k]]
            row, col = segments[i], segments[j]
            ratio = factors[i] * factors[j] * inverse_decay[j - i]
            if row == col or ratio == 0:
                continue
            value = at(values, k)
            ratio = 1 if isnan(value) else min(max(value, 0) * ratio, max(most, 3 * ratio))
            if not banded:
                sums[row, groups[col]] += ratio
                sums[col, groups[row]] += ratio
            elif col - row < sums.shape[1]:
                sums[row, col - row] += ratio
                squares[row, col - row] += ratio * ratio
