# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over domains and their edges, without the GIL. _edges.pyi describes them."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport llabs

import numpy as np


def distance_to_higher(const int64_t[::1] points, const double[::1] heights):
    cdef Py_ssize_t k, beaten, top = 0, count = points.shape[0]
    distances_array = np.full(count, INFINITY)
    cdef double[::1] distances = distances_array
    cdef int64_t[::1] unbeaten = np.empty(count, np.int64)
    with nogil:
        for k in range(count):
            while top and heights[unbeaten[top - 1]] < heights[k]:
                top -= 1
                beaten = unbeaten[top]
                distances[beaten] = min(distances[beaten], points[k] - points[beaten])
            if top:
                distances[k] = points[k] - points[unbeaten[top - 1]]
            unbeaten[top] = k
            top += 1
    return distances_array


def highest_near(const double[::1] heights, const int64_t[::1] points, const int64_t[::1] firsts,
                 const int64_t[::1] stops):
    cdef Py_ssize_t k, i
    best_array = np.array(points)
    cdef int64_t[::1] best = best_array
    with nogil:
        for k in range(points.shape[0]):
            for i in range(firsts[k], stops[k]):
                if heights[i] > heights[best[k]]:
                    best[k] = i
    return best_array


def first_above(const double[::1] heights, const int64_t[::1] firsts, const int64_t[::1] lasts,
                Py_ssize_t step, const double[::1] bars):
    cdef Py_ssize_t k, i
    found_array = np.array(lasts)
    cdef int64_t[::1] found = found_array
    with nogil:
        for k in range(firsts.shape[0]):
            i = firsts[k]
            while (lasts[k] - i) * step > 0 and 0 <= i < heights.shape[0]:
                if heights[i] > bars[k]:
                    found[k] = i
                    break
                i += step
    return found_array


def merge_neighbours(const int64_t[::1] starts, const int64_t[::1] stops,
                     const int64_t[::1] order):
    cdef Py_ssize_t n, k, m, count = starts.shape[0]
    leaders_array = np.full(count, -1)
    cdef int64_t[::1] leaders = leaders_array
    with nogil:
        for n in range(count):
            k = m = order[n]
            if leaders[k] >= 0:
                continue
            while m and stops[m - 1] >= stops[k] - 1:
                m -= 1
            while m < count and stops[m] <= stops[k] + 1:
                if leaders[m] < 0 and llabs(starts[m] - starts[k]) <= 1:
                    leaders[m] = k
                m += 1
    return leaders_array


def enclosing_sums(const int64_t[::1] starts, const int64_t[::1] stops, const double[::1] coefs,
                   Py_ssize_t width):
    cdef Py_ssize_t k, m, count = starts.shape[0]
    sums_array = np.zeros(count)
    cdef double[::1] sums = sums_array
    with nogil:
        for k in range(count):
            for m in range(k + 1, count):
                if stops[m] > starts[k] + width:
                    break
                if starts[m] <= starts[k] and stops[m] - starts[m] > stops[k] - starts[k] + 2:
                    sums[k] += coefs[m]
    return sums_array
