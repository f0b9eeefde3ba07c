# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over every pixel, without the GIL. _pixels.pyi describes them."""

from cython cimport floating
from libc.math cimport fabs, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

import numpy as np


cdef inline uint64_t mix(uint64_t bits) noexcept nogil:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014): each bit affects all."""
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
    return bits ^ bits >> 31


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


def scan(chunk, const double[::1] weights, const int64_t[::1] grid, floating[:, ::1] near,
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
         double shift, Py_ssize_t nearest, int step, const int64_t[::1] sizes, float[::1] counts,
         float[::1] lost):
    cdef const int32_t[::1] rows = chunk.rows, cols = chunk.cols
    cdef Values values = values_of(chunk)
    cdef Py_ssize_t k = 0, row, i, j, level, origin, size, limit, cell, count = rows.shape[0]
    cdef Py_ssize_t first, width = counts.shape[0] // sum(sizes)
    cdef int bits
    cdef double value
    with nogil:
        while k < count:
            row, first = rows[k], 0
            i = grid[row]
            # A row's columns rise, so its pixels pass through the levels in turn.
            for level in range(sizes.shape[0]):
                bits, size = level * step, sizes[level]
                origin, limit = first + (i >> bits) * (1 - size), ((i >> bits) + width) << bits
                while k < count and rows[k] == row:
                    j, value = grid[cols[k]], at(values, k)
                    if j >= limit:
                        break
                    k, cell = k + 1, origin + (j >> bits) * size
                    if j - i < nearest:
                        continue
                    if isnan(value):
                        lost[cell] += coverage[i] * coverage[j]
                    else:
                        counts[cell] += max(value + shift, 0) * gains[i] * gains[j]
                first += width * size
            while k < count and rows[k] == row:
                k += 1


def add_blocks(chunk, const double[::1] weights, const int64_t[::1] segments, Py_ssize_t first,
               double[:, ::1] sums, int64_t[:, ::1] counted):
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
                counted[row, col] -= cells
            else:
                sums[row, col] += cells * (at(values, k) * weight)


def list_means(const double[:, ::1] sums, const int64_t[:, ::1] cells,
               const int64_t[::1] sizes, const int64_t[::1] stops, int32_t first):
    cdef Py_ssize_t row, col, count = 0, most = sums.shape[0] * sums.shape[1]
    arrays = np.zeros(sums.shape[0], np.int64), np.empty(most, np.int32), np.empty(most)
    cdef int64_t[::1] lengths = arrays[0]
    cdef int32_t[::1] cols = arrays[1]
    cdef double[::1] means = arrays[2]
    cdef bint listed
    with nogil:
        for row in range(sums.shape[0]):
            lengths[row] = -count
            for col in range(row, stops[row] - first if sizes[row] else 0):
                listed = (sums[row, col] != 0) | ((sizes[col] > 0) & (cells[row, col] == 0))
                cols[count], means[count] = first + col, sums[row, col] / cells[row, col]
                count += listed
            lengths[row] += count
    return arrays[0], arrays[1][:count].copy(), arrays[2][:count].copy()
