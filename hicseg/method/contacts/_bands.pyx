# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over every cell of a band, without the GIL. _bands.pyi describes them."""

from cython cimport floating
from libc.math cimport sqrt
from libc.stdint cimport int64_t

import numpy as np


cdef extern from "bands.h" nogil:
    void expose(const double*, const double*, Py_ssize_t, Py_ssize_t, double, double, double*,
                double*, double*)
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


def refit_coverage(const double[:, ::1] near, double[::1] coverage, double[::1] decay,
                   double most_ratio, double slack):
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
            expose(&near[offset, 0], &coverage[0], offset, size - offset,
                   most_ratio * decay[offset], slack, &seen[margin], &exposure[margin], totals)
            decay[offset] = totals[0] / totals[1] if totals[1] > 0 else 0
            add_to_ends(&seen[margin], offset, 1, size, &observed[0])
            add_to_ends(&exposure[margin], offset, decay[offset], size, &expected[0])
        for i in range(size):
            step = sqrt(observed[i] / expected[i]) if expected[i] > 0 else 0
            # Both ends of a cell move at once, so the full ratio would overshoot.
            coverage[i] *= step * sqrt(sqrt(step))


def add_pooled(const double[:, :] finer, double[:, :] coarser):
    cdef Py_ssize_t offset, i
    with nogil:
        for offset in range(finer.shape[0]):
            for i in range(finer.shape[1]):
                coarser[(offset + (i & 1)) >> 1, i >> 1] += finer[offset, i]


def fit_level(double[:, :] counts, const double[:, :] lost, const double[::1] coverage,
              Py_ssize_t nearest, double most_ratio, double slack):
    cdef Py_ssize_t offset, i, count, size = coverage.shape[0]
    seen_array = np.zeros((counts.shape[0], size), np.float32)
    due_array = np.zeros_like(seen_array)
    cdef float[:, ::1] seen = seen_array, due = due_array
    cdef double[::1] exposure = np.empty(size)
    cdef double whole, total, exposed, rate, before
    cdef double* line
    with nogil:
        for offset in range(nearest, min(counts.shape[0], size)):
            count, line = size - offset, &counts[offset, 0]
            for i in range(count):
                whole = coverage[i] * coverage[i + offset]
                exposure[i] = whole - lost[offset, i] if lost[offset, i] < 0.999999 * whole else 0
            total, exposed = total_of(line, count), total_of(&exposure[0], count)
            if total == 0 or exposed == 0:
                continue
            while True:
                rate, before = total / exposed, total
                for i in range(count):
                    line[i] = min(line[i], most_ratio * rate * exposure[i] + slack)
                total = total_of(line, count)
                if not total < 0.99 * before:
                    break
            for i in range(count):
                due[offset, i] = rate * exposure[i]
                seen[offset, i] = line[i] if due[offset, i] > 0 else 0
    return seen_array, due_array


def add_thirds(double[:, ::1] sums, const floating[::1] line, Py_ssize_t offset):
    cdef Py_ssize_t i, third, size = sums.shape[1], first = 2 * offset + 1
    cdef double[::1] running = np.zeros(size + 3 * offset + 1)
    cdef double total = 0
    with nogil:
        for i in range(running.shape[0] - first):
            total += line[i] if i < line.shape[0] else 0
            running[first + i] = total
        for third in range(3):
            for i in range(size):
                sums[third, i] += running[i + (third + 1) * offset] - running[i + third * offset]


def fill_ratios(const float[:, ::1] counts, const float[:, ::1] expected, const double[::1] residual_bias,
                const int64_t[::1] used, const double[::1] priors, const double[::1] scales,
                Py_ssize_t nearest, double[:, ::1] band):
    cdef Py_ssize_t i, offset, row, apart, middle = band.shape[1] // 2
    cdef double seen, due, prior
    with nogil:
        for i in range(used.shape[0]):
            row = used[i]
            for offset in range(nearest, min(middle + 1, used.shape[0] - i)):
                apart, seen, due, prior = used[i + offset] - row, 0, 0, 1
                if apart < counts.shape[0] and expected[apart, row] > 0:
                    seen = counts[apart, row] * residual_bias[row] * residual_bias[row + apart]
                    due, prior = expected[apart, row], priors[offset]
                band[i, middle + offset] = (seen + prior) / (due + prior) * scales[offset]
                band[i + offset, middle - offset] = band[i, middle + offset]
