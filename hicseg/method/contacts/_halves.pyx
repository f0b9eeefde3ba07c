# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""Loops over the subsamples of a contact map, without the GIL. _halves.pyi describes them."""

from libc.math cimport M_PI, fabs, log, sin
from libc.stdint cimport int64_t, uint64_t

import numpy as np

include "mix.pxi"


cdef extern from "halves.h" nogil:
    enum: PAIRS
    void add_drawn(const float*, Py_ssize_t, const float*, Py_ssize_t, float*)
    void keep_best(const float*, float*, int*, int, int, Py_ssize_t)


cdef enum:
    OCTAVES = 8
    LEFT = 0
    ACROSS = 1
    RIGHT = 2


cdef inline uint64_t pair_key(uint64_t seed, Py_ssize_t number) noexcept nogil:
    return mix(mix(seed) + 0x9E3779B97F4A7C15ULL * <uint64_t>(number // 2 + 1))


cdef inline bint is_drawn(uint64_t key, Py_ssize_t number, Py_ssize_t at) noexcept nogil:
    """One bin of each adjacent two; the other subsample of the pair takes the others."""
    at += <Py_ssize_t>(key & 1)
    return (mix(key + <uint64_t>(at // 2)) + <uint64_t>(at + number)) & 1


cdef inline Py_ssize_t window_shift(
    uint64_t seed, Py_ssize_t number, Py_ssize_t window
) noexcept nogil:
    """Steps of the golden ratio spread the windows' offsets evenly, whatever their number."""
    cdef uint64_t turn = mix(seed + 1) + 0x9E3779B97F4A7C15ULL * <uint64_t>(number // 2)
    return <Py_ssize_t>((turn >> 32) * <uint64_t>window >> 32)


def draw(Py_ssize_t size, Py_ssize_t window, uint64_t seed, Py_ssize_t first, Py_ssize_t stop):
    cdef Py_ssize_t most = (stop - first) * (size // 2 + 2), pieces = 0, picks = 0
    bins_array, tapers_array = np.empty(most, np.int64), np.empty(most)
    counts_array = np.empty((stop - first) * (size // window + 2), np.int64)
    presence_array = np.zeros(size)
    cdef int64_t[::1] bins = bins_array, counts = counts_array
    cdef double[::1] tapers = tapers_array, presence = presence_array, taper = np.ones(window)
    cdef Py_ssize_t number, start, low, high, at, k, before
    cdef uint64_t key
    cdef bint whole = size <= window
    with nogil:
        for k in range(0 if whole else window):
            taper[k] = sin(M_PI * k / window)
        for number in range(first, stop):
            key = pair_key(seed, number)
            start = 0 if whole else -window_shift(seed, number, window)
            while start < size:
                low, high, before = max(start, 0), min(start + window, size), picks
                for k in range(low, high):
                    # The basis of steps is one-sided, so every other pair is read backward.
                    at = low + high - 1 - k if number // 2 % 2 else k
                    bins[picks], tapers[picks] = at, taper[at - start]
                    picks += is_drawn(key, number, at)
                if picks - before < 2:
                    picks = before
                else:
                    counts[pieces] = picks - before
                    pieces += 1
                    for at in range(low, high):
                        presence[at] += taper[at - start]
                start += window
    return bins_array[:picks], counts_array[:pieces], tapers_array[:picks], presence_array


def add_votes(const int64_t[::1] bins, const int64_t[::1] firsts, const double[::1] tapers,
              const int64_t[:] pieces, const int64_t[:] rows, const int64_t[:] cols,
              const double[:] coefs, double[::1] votes):
    cdef Py_ssize_t k, at, low, high, pick
    cdef double share
    with nogil:
        for k in range(pieces.shape[0]):
            if coefs[k] <= 0 or min(rows[k], cols[k]) == 0 or fabs(rows[k] - cols[k]) > 1:
                continue
            pick = firsts[pieces[k]] + rows[k]
            low, high = min(bins[pick - 1], bins[pick]), max(bins[pick - 1], bins[pick])
            share = coefs[k] * (tapers[pick - 1] + tapers[pick]) / (2 * (high - low))
            for at in range(low + 1, high + 1):
                votes[at] += share


cdef struct Step:
    # For each side: the log of its ratio to the cells across, and that ratio less 1.
    double gain[3]
    double excess[3]
    double across[OCTAVES]


cdef extern from *:
    int __builtin_clz(unsigned int) nogil


cdef inline int octave_of(Py_ssize_t offset) noexcept nogil:
    return 31 - __builtin_clz(offset)


cdef Step fit_step(const float[:, ::1] counts, const float[:, ::1] expected, Py_ssize_t start,
                   Py_ssize_t point, Py_ssize_t stop) noexcept nogil:
    """The Poisson fit of a level for each octave, times a ratio for each side of the point."""
    cdef double seen[3][OCTAVES]
    cdef double due[3][OCTAVES]
    cdef double ratio[3]
    cdef double observed, fitted
    cdef Py_ssize_t offset, i, side, octave, first, last
    cdef Step step
    for side in range(3):
        ratio[side] = 1
        for octave in range(OCTAVES):
            seen[side][octave] = due[side][octave] = 0
    for offset in range(2, counts.shape[0]):
        octave = octave_of(offset)
        for side in range(3):
            first = start if side == LEFT else max(start, point - offset * (side == ACROSS))
            last = stop if side == RIGHT else point - offset * (side == LEFT)
            observed = fitted = 0
            for i in range(first, min(last, stop - offset)):
                observed += counts[offset, i]
                fitted += expected[offset, i]
            seen[side][octave] += observed
            due[side][octave] += fitted
    for _ in range(8):
        for octave in range(OCTAVES):
            observed = fitted = 0
            for side in range(3):
                observed += seen[side][octave]
                fitted += due[side][octave] * ratio[side]
            step.across[octave] = observed / fitted if fitted > 0 else 0
        for side in range(3):
            # One read on both sides of the fraction keeps an empty side finite.
            observed = fitted = 1
            for octave in range(OCTAVES):
                observed += seen[side][octave]
                fitted += due[side][octave] * step.across[octave]
            ratio[side] = observed / fitted
    for octave in range(OCTAVES):
        step.across[octave] *= ratio[ACROSS]
    for side in range(3):
        step.gain[side] = log(ratio[side] / ratio[ACROSS])
        step.excess[side] = ratio[side] / ratio[ACROSS] - 1
    return step


def relocate(const float[:, ::1] counts, const float[:, ::1] expected, const int64_t[::1] points,
             const int64_t[::1] starts, const int64_t[::1] stops, const int64_t[::1] lows,
             const int64_t[::1] highs, uint64_t seed, Py_ssize_t subsamples):
    # In blocks of PAIRS subsamples, each followed by their partners.
    cdef Py_ssize_t blocks = (subsamples + 2 * PAIRS - 1) // (2 * PAIRS), lanes = 2 * PAIRS * blocks
    found_array = np.repeat(np.asarray(lows, np.int32)[:, None], lanes, axis=1)
    cdef int[:, ::1] found = found_array
    cdef Py_ssize_t k, i, j, pair, block, side, offset, first, low, high, width = counts.shape[0]
    # Whether each bin that the points can reach is in the first subsample of each pair.
    cdef Py_ssize_t origin = min(starts, default=0)
    cdef float[:, ::1] drawn = np.zeros((max(stops, default=0) - origin, lanes // 2), np.float32)
    cdef float[::1] total = np.empty(lanes, np.float32), best = np.empty_like(total)
    cdef float[::1] terms = np.empty(2 * width, np.float32)
    cdef uint64_t key
    cdef Step step
    with nogil:
        for pair in range((subsamples + 1) // 2):
            key = pair_key(seed, 2 * pair)
            for j in range(drawn.shape[0]):
                drawn[j, pair] = is_drawn(key, 2 * pair, origin + j)
        for k in range(points.shape[0]):
            step = fit_step(counts, expected, starts[k], points[k], stops[k])
            total[:] = 0
            best[:] = 0
            for i in range(lows[k], highs[k]):
                # The gain in likelihood when bin i goes over from the right side to the left.
                low, high = max(starts[k], i - width + 1), min(stops[k], i + width)
                for j in range(low, high):
                    side, first = (LEFT, j) if j < i else (RIGHT, i)
                    offset = i + j - 2 * first
                    terms[j - low] = 0 if offset < 2 else (1 - side) * (
                        counts[offset, first] * step.gain[side]
                        - expected[offset, first] * step.across[octave_of(offset)]
                        * step.excess[side]
                    )
                for block in range(blocks):
                    add_drawn(&terms[0], high - low, &drawn[low - origin, PAIRS * block],
                              drawn.shape[1], &total[2 * PAIRS * block])
                # Of equally good places, the one nearest to the point wins.
                keep_best(&total[0], &best[0], &found[k, 0], i + 1, i < points[k], lanes)
    in_order = found_array.reshape(-1, blocks, 2, PAIRS).swapaxes(2, 3).reshape(-1, lanes)
    return in_order[:, :subsamples]
