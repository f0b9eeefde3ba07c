# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over every cell of a band, without the GIL. _bands.pyi describes them."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

import numpy as np


cdef extern from "bands.h" nogil:
    void expose(const float*, const float*, const double*, Py_ssize_t, Py_ssize_t, double, double,
                double*, double*, double*)
    void add_scatter(const float*, const float*, Py_ssize_t, double*, double*)
    void add_to_ends(const double*, Py_ssize_t, double, Py_ssize_t, double*)


cdef inline double total_of(const double* values, Py_ssize_t count) noexcept nogil:
    """In four fixed lanes, which vectorise and give the same bits on every CPU."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t k
    for k in range(count // 4):
        a, b = a + values[4 * k], b + values[4 * k + 1]
        c, d = c + values[4 * k + 2], d + values[4 * k + 3]
    for k in range(count // 4 * 4, count):
        a += values[k]
    return (a + b) + (c + d)


def refit_coverage(const float[:, ::1] near, const float[:, :] shape, double[::1] coverage,
                   double[::1] decay, double most_ratio, double slack):
    cdef Py_ssize_t offset, i, size = near.shape[1], margin = near.shape[0]
    cdef double[::1] observed = np.zeros(size), expected = np.zeros(size)
    cdef double[::1] seen = np.zeros(margin + size), exposure = np.zeros(margin + size)
    cdef double totals[2]
    cdef double step
    with nogil:
        for offset in range(min(near.shape[0], size)):
            # This diagonal is one cell shorter than the last.
            if offset:
                seen[margin + size - offset] = exposure[margin + size - offset] = 0
            if decay[offset] == 0:
                continue
            expose(&near[offset, 0], &shape[offset, 0], &coverage[0], offset, size - offset,
                   most_ratio * decay[offset], slack, &seen[margin], &exposure[margin], totals)
            decay[offset] = totals[0] / totals[1] if totals[1] > 0 else 0
            add_to_ends(&seen[margin], offset, 1, size, &observed[0])
            add_to_ends(&exposure[margin], offset, decay[offset], size, &expected[0])
        for i in range(size):
            step = sqrt(observed[i] / expected[i]) if expected[i] > 0 else 0
            # Both ends of a cell move at once, so the full ratio would overshoot.
            coverage[i] *= step * sqrt(sqrt(step))


def window_medians(const double[::1] values, Py_ssize_t window):
    cdef Py_ssize_t i, k
    medians_array = np.empty(values.shape[0] - window + 1)
    cdef double[::1] medians = medians_array, held = np.sort(values[:window])
    cdef double entering
    with nogil:
        medians[0] = held[window // 2]
        for i in range(1, medians.shape[0]):
            # The value that enters takes the place of the one that leaves, and sinks or rises.
            k, entering = 0, values[i + window - 1]
            while k < window - 1 and held[k] < values[i - 1]:
                k += 1
            while k > 0 and held[k - 1] > entering:
                held[k] = held[k - 1]
                k -= 1
            while k < window - 1 and held[k + 1] < entering:
                held[k] = held[k + 1]
                k += 1
            held[k] = entering
            medians[i] = held[window // 2]
    return medians_array


def add_pooled(const float[:, ::1] finer, float[:, ::1] coarser, int shift):
    cdef Py_ssize_t offset, i
    with nogil:
        for offset in range(finer.shape[0]):
            for i in range(finer.shape[1] - offset):
                coarser[((i + offset) >> shift) - (i >> shift), i >> shift] += finer[offset, i]


def fit_level(float[:, ::1] counts, float[:, ::1] expected, const float[:, :] shape,
              const double[::1] coverage, Py_ssize_t nearest, double most_ratio, double slack):
    cdef Py_ssize_t offset, i, count, size = coverage.shape[0]
    cdef double[::1] exposure = np.empty(size), line = np.empty(size)
    cdef double whole, total, exposed, rate, before
    cdef float* seen
    cdef float* due
    with nogil:
        for offset in range(min(counts.shape[0], size)):
            count, seen, due = size - offset, &counts[offset, 0], &expected[offset, 0]
            for i in range(count):
                whole = coverage[i] * coverage[i + offset]
                exposure[i] = (whole - due[i]) * shape[offset, i] * (due[i] < 0.9999 * whole)
                line[i] = seen[i]
            total, exposed, rate = total_of(&line[0], count), total_of(&exposure[0], count), 0
            while offset >= nearest and total > 0 and exposed > 0:
                rate, before = total / exposed, total
                for i in range(count):
                    line[i] = min(line[i], most_ratio * rate * exposure[i] + slack)
                total = total_of(&line[0], count)
                if not total < 0.99 * before:
                    break
            for i in range(count):
                due[i] = rate * exposure[i]
                seen[i] = line[i] * (due[i] > 0)


def sum_flanks(const float[:, ::1] counts, const float[:, ::1] expected, offsets,
               const int64_t[::1] points):
    cdef Py_ssize_t offset, first, i, k, third, size = counts.shape[1]
    cdef Py_ssize_t nearest = offsets.start, stop = offsets.stop
    sums_array = np.zeros((points.shape[0], 3, 2))
    cdef double[:, :, ::1] sums = sums_array
    cdef double[:, ::1] running = np.zeros((size + 3 * stop + 2, 2))
    cdef double seen, due
    cdef const double* at
    with nogil:
        for offset in range(nearest, stop):
            seen, due, first = 0, 0, 2 * offset + 1
            for i in range(first):
                running[i, 0] = running[i, 1] = 0
            for i in range(size):
                seen, due = seen + counts[offset, i], due + expected[offset, i]
                running[first + i, 0], running[first + i, 1] = seen, due
            for i in range(first + size, running.shape[0]):
                running[i, 0], running[i, 1] = seen, due
            for k in range(points.shape[0]):
                for third in range(3):
                    at = &running[points[k] + third * offset, 0]
                    seen, due = at[2 * offset] - at[0], at[2 * offset + 1] - at[1]
                    sums[k, third, 0] += seen
                    sums[k, third, 1] += due
    return sums_array.T.copy()


def sum_scatter(const float[:, ::1] counts, const float[:, ::1] expected, offsets):
    cdef Py_ssize_t offset, size = counts.shape[1]
    sums_array = np.zeros((2, size))
    cdef double[:, ::1] sums = sums_array
    for offset in offsets:
        with nogil:
            add_scatter(&counts[offset, 0], &expected[offset, 0], size - offset,
                        &sums[0, offset // 2], &sums[1, offset // 2])
    return sums_array


def crossing_ratios(const float[:, ::1] counts, const float[:, ::1] expected,
                    const int64_t[::1] following):
    cdef Py_ssize_t offset, i
    cdef double seen, due
    ratios_array = np.empty(counts.shape[0])
    cdef double[::1] ratios = ratios_array
    with nogil:
        for offset in range(counts.shape[0]):
            seen = due = 1
            for i in range(counts.shape[1] - offset):
                seen += counts[offset, i] * (i + offset >= following[i])
                due += expected[offset, i] * (i + offset >= following[i])
            ratios[offset] = seen / due
    return ratios_array


def sum_blocks(const float[:, ::1] counts, const float[:, ::1] expected,
               const double[::1] factors, const int64_t[:, :] rows, const int64_t[:, :] cols):
    cdef Py_ssize_t k, i, offset, first, stop, size = counts.shape[1]
    cdef double[:, ::1] running = np.zeros((size + 1, 2))
    cdef double seen, due
    sums_array = np.zeros((2, rows.shape[1]))
    cdef double[:, ::1] sums = sums_array
    with nogil:
        for offset in range(counts.shape[0]):
            seen = due = 0
            for i in range(size):
                seen, due = seen + counts[offset, i], due + expected[offset, i]
                running[i + 1, 0], running[i + 1, 1] = seen, due
            for k in range(rows.shape[1]):
                first = min(max(rows[0, k], cols[0, k] - offset, 0), size)
                stop = max(min(rows[1, k], cols[1, k] - offset, size), first)
                sums[0, k] += running[stop, 0] - running[first, 0]
                sums[1, k] += (running[stop, 1] - running[first, 1]) * factors[offset]
    return sums_array
