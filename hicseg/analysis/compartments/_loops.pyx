# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over every pixel or bin, without the GIL. _loops.pyi describes them."""

import numpy as np

from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t, int64_t

ctypedef fused number:
    float
    double


def pool(const int32_t[::1] rows, const int32_t[::1] cols, const number[::1] values,
         const int64_t[::1] grid, const int64_t[::1] groups, const double[::1] gains,
         const double[::1] shares, double shift, double most, Py_ssize_t nearest,
         double[:, ::1] reads, double[:, ::1] lost, double[::1] totals):
    cdef Py_ssize_t k = 0, count = rows.shape[0], i, j
    cdef double value, gain, total
    cdef double* line
    with nogil:
        while k < count:
            i = rows[k]
            gain, total, line = gains[i], 0, &reads[groups[i], 0]
            while k < count and rows[k] == i and grid[cols[k]] - grid[i] < nearest:
                k += 1
            while k < count and rows[k] == i:
                j, value = cols[k], values[k] + shift
                if value > 0:
                    value = min(value * gain * gains[j], most)
                    line[groups[j]] += value
                    totals[j] += value
                    total += value
                elif isnan(value):
                    lost[groups[i], groups[j]] += shares[i] * shares[j]
                k += 1
            totals[i] += total


def project(const int32_t[::1] rows, const int32_t[::1] cols, const number[::1] values,
            const int64_t[::1] groups, const double[::1] gains, const double[::1] shares,
            double shift, double most, const double[:, ::1] pooled,
            const double[:, :, ::1] weights, double[:, ::1] sums):
    cdef Py_ssize_t k = 0, count = rows.shape[0], i, j, row
    cdef double reads, gain, first, second, to_first, to_second
    cdef const double* line
    cdef const double* cell
    cdef double* others = &sums[0, 0]
    with nogil:
        while k < count:
            i = rows[k]
            row, gain, first, second = groups[i], gains[i], 0, 0
            line = &weights[row, 0, 0]
            while k < count and rows[k] == i:
                j, reads = cols[k], values[k] + shift
                k += 1
                if reads > 0:
                    reads = min(reads * gain * gains[j], most)
                elif isnan(reads):
                    reads = pooled[row, groups[j]] * shares[i] * shares[j]
                else:
                    continue
                cell = line + 4 * groups[j]
                first += reads * cell[0]
                second += reads * cell[1]
                to_first, to_second = reads * cell[2], reads * cell[3]
                others[2 * j] += to_first
                others[2 * j + 1] += to_second
            sums[i, 0] += first
            sums[i, 1] += second


def partition(const double[::1] values, const double[::1] weights, double penalty):
    cdef Py_ssize_t size = values.shape[0], stop, first, k, count = 0, kept
    cdef double[::1] mass = np.zeros(size + 1), total = np.zeros(size + 1)
    cdef double[::1] best = np.zeros(size + 1), costs = np.zeros(size + 1)
    cdef int64_t[::1] previous = np.zeros(size + 1, np.int64), alive = np.zeros(size + 1, np.int64)
    cdef double inside
    with nogil:
        for stop in range(1, size + 1):
            mass[stop] = mass[stop - 1] + weights[stop - 1]
            total[stop] = total[stop - 1] + weights[stop - 1] * values[stop - 1]
            alive[count] = stop - 1
            count += 1
            best[stop] = INFINITY
            for k in range(count):
                first = alive[k]
                inside = total[stop] - total[first]
                costs[k] = best[first] - inside * inside / max(mass[stop] - mass[first], 1e-300)
                if costs[k] + penalty < best[stop]:
                    best[stop], previous[stop] = costs[k] + penalty, first
            # A start that is a whole penalty behind can never catch up.
            kept = 0
            for k in range(count):
                if costs[k] <= best[stop]:
                    alive[kept] = alive[k]
                    kept += 1
            count = kept
        stop, k = size, size
        while stop:
            stop = previous[stop]
            alive[k] = stop
            k -= 1
    return np.array(alive[k + 1:])


def fuse(const double[::1] values, const double[::1] weights, double penalty):
    cdef Py_ssize_t size = values.shape[0], k, left = size, right = size - 1
    # The derivative of the cost so far is piecewise linear. Its knots are left to right.
    cdef double[::1] knots = np.empty(2 * size), slopes = np.empty(2 * size)
    cdef double[::1] lows = np.empty(size), highs = np.empty(size)
    cdef double slope, offset, bound, low_slope, pull = 0
    fitted = np.empty(size)
    cdef double[::1] fit = fitted
    with nogil:
        for k in range(size):
            bound = penalty if k < size - 1 else 0
            slope, offset = weights[k], -weights[k] * values[k] - pull
            while left <= right and slope * knots[left] + offset < -bound:
                slope, offset = slope + slopes[left], offset - slopes[left] * knots[left]
                left += 1
            lows[k], low_slope = (-bound - offset) / slope, slope
            if k == size - 1:
                break
            slope, offset = weights[k], -weights[k] * values[k] + pull
            while left <= right and slope * knots[right] + offset > bound:
                slope, offset = slope - slopes[right], offset + slopes[right] * knots[right]
                right -= 1
            highs[k] = (bound - offset) / slope
            left, right, pull = left - 1, right + 1, penalty
            knots[left], slopes[left] = lows[k], low_slope
            knots[right], slopes[right] = highs[k], -slope
        fit[size - 1] = lows[size - 1]
        for k in range(size - 2, -1, -1):
            fit[k] = min(max(fit[k + 1], lows[k]), highs[k])
    return fitted
