# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The exact lasso path of a matrix on the design T ⊗ T, without the GIL.

This file is the door from Python; the solver's parts are in core/. Callers check the input.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, copysign, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove, memset

import numpy as np


cdef extern from "core/vector.h" nogil:
    enum: LANES, MASK_BITS
    ctypedef unsigned long long Mask
    Py_ssize_t pop_lowest(Mask*)
    Py_ssize_t padded(Py_ssize_t)

# Knots closer than this share of λ count as one.
cdef double TIE = 1e-10

include "core/buffer.pxi"
include "core/cholesky.pxi"
include "core/screen.pxi"
include "core/axis.pxi"
include "core/tiled.pxi"
include "core/swept.pxi"
include "core/homotopy.pxi"
include "core/records.pxi"


def trace_path(const double[:, ::1] matrix, bint symmetric, Py_ssize_t kmax, Py_ssize_t max_active):
    """One whole path: (moves, final coefficients, final λ)."""
    cdef int64_t[::1] row_offsets = np.arange(matrix.shape[0], dtype=np.int64) * matrix.shape[1]
    cdef int64_t[::1] cols = np.arange(matrix.shape[1], dtype=np.int64)
    cdef Sample sample = Sample(&matrix[0, 0], &row_offsets[0], &cols[0], matrix.shape[0],
                                matrix.shape[1], symmetric, False)
    cdef Homotopy path = Homotopy(TiledScreen())
    cdef Records moves = Records(MOVE), coefs = Records(COEF)
    cdef Py_ssize_t steps = 0
    cdef int step
    with nogil:
        path.start(&sample, kmax, max_active)
        while True:
            step = path.step()
            if step == FINISHED:
                break
            append_move(moves, path, step == ENTERED)
            steps += 1
            if steps % 16 == 0:
                with gil:
                    PyErr_CheckSignals()
        append_coefs(coefs, 0, &sample, path)
    return moves.to_array(), coefs.to_array(), path.level


@cython.final
cdef class Solver:
    """One thread's working memory, and the flag by which another thread stops it."""

    cdef Homotopy small, large
    cdef Records coefs
    cdef volatile bint cancelled

    def __cinit__(self):
        self.small, self.large = Homotopy(SweptScreen()), Homotopy(TiledScreen())
        self.coefs = Records(COEF)

    def cancel(self):
        self.cancelled = True

    def end_points(
        self, *, const double[::1] values, const int64_t[::1] row_offsets, const int64_t[::1] cols,
        const int64_t[:] n_rows, const int64_t[:] n_cols, const int64_t[:] kmax,
        Py_ssize_t max_active, bint symmetric, bint centred
    ):
        """The last coefficients of many paths, each on a sample of rows and columns."""
        cdef Sample sample
        cdef Py_ssize_t k, first_row = 0, first_col = 0
        self.coefs.filled = 0
        with nogil:
            for k in range(n_rows.shape[0]):
                sample = Sample(&values[0], &row_offsets[first_row], &cols[first_col], n_rows[k],
                                n_cols[k], symmetric, centred)
                first_row, first_col = first_row + sample.n_rows, first_col + sample.n_cols
                # Where max_active cuts through tied moves, their order shows. A sample that is used
                # as given must end as `trace_path` does, so it keeps that screen.
                if centred and max(sample.n_rows, sample.n_cols) <= LONGEST_SWEPT:
                    if k + 1 < n_rows.shape[0]:
                        prefetch(&values[0], &row_offsets[first_row], &cols[first_col],
                                 n_rows[k + 1], n_cols[k + 1])
                    self._finish(self.small, k, &sample, kmax[k], max_active)
                else:
                    self._finish(self.large, k, &sample, kmax[k], max_active)
                if self.cancelled:
                    break
        return self.coefs.to_array()

    cdef int _finish(
        self, Homotopy path, Py_ssize_t number, const Sample* sample, Py_ssize_t kmax,
        Py_ssize_t max_active
    ) except -1 nogil:
        path.start(sample, kmax, max_active)
        while not self.cancelled:
            if path.step() == FINISHED:
                return append_coefs(self.coefs, number, sample, path)
        return 0
