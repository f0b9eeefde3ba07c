# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The exact lasso path of a matrix on the design T ⊗ T, without the GIL.

This file is the door from Python; the solver's parts are in core/. Callers check the input.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, fabs, sqrt
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memmove, memset

import numpy as np


cdef extern from "core/vector.h" nogil:
    enum: LANES
    Py_ssize_t padded(Py_ssize_t)

# Knots closer than this share of λ count as one.
cdef double TIE = 1e-10

include "core/buffer.pxi"
include "core/cholesky.pxi"
include "core/screen.pxi"
include "core/homotopy.pxi"


@cython.final
cdef class Table:
    """Rows of doubles that can be appended without the GIL."""

    cdef Buffer buffer
    cdef Py_ssize_t columns, filled

    def __cinit__(self, Py_ssize_t columns):
        self.buffer, self.columns = Buffer(), columns

    cdef double* new_row(self) except NULL nogil:
        if self.filled + self.columns > self.buffer.size:
            self.buffer.reserve(2 * self.filled + 64 * self.columns, self.filled)
        self.filled += self.columns
        return self.buffer.data + self.filled - self.columns

    cdef to_array(self):
        if not self.filled:
            return np.empty((0, self.columns))
        return np.array(<double[:self.filled]>self.buffer.data).reshape(-1, self.columns)


cdef int append_coefs(Homotopy path, Py_ssize_t sample, Table table) except -1 nogil:
    cdef Py_ssize_t k, mirror, cells
    cdef double* row
    for k in range(path.size):
        cells = path.cells_of(path.xs[k], path.ys[k])
        for mirror in range(cells):
            row = table.new_row()
            row[0], row[3] = sample, path.coef(k) / cells
            row[1 + mirror], row[2 - mirror] = path.n_rows - path.xs[k], path.n_cols - path.ys[k]
    return 0


cdef int append_move(Homotopy path, bint entered, Table table) except -1 nogil:
    cdef Py_ssize_t mirror
    cdef double* row
    for mirror in range(path.cells_of(path.moved_x, path.moved_y)):
        row = table.new_row()
        row[0] = path.level
        row[1 + mirror], row[2 - mirror] = path.n_rows - path.moved_x, path.n_cols - path.moved_y
        row[3], row[4], row[5] = entered, path.moved_sign, path.moved_sum
        row[6], row[7], row[8] = path.row_points, path.col_points, path.explained()
    return 0


def trace_path(const double[:, ::1] matrix, bint symmetric, Py_ssize_t kmax, Py_ssize_t max_active):
    """One whole path: (moves, final coefficients, final λ)."""
    cdef int64_t[::1] row_offsets = np.arange(matrix.shape[0], dtype=np.int64) * matrix.shape[1]
    cdef int64_t[::1] cols = np.arange(matrix.shape[1], dtype=np.int64)
    cdef Sample sample = Sample(&matrix[0, 0], &row_offsets[0], &cols[0], matrix.shape[0],
                                matrix.shape[1], symmetric, False)
    cdef Homotopy path = Homotopy()
    cdef Table moves = Table(9), coefs = Table(4)
    cdef Py_ssize_t steps = 0
    cdef int step
    with nogil:
        path.start(&sample, kmax, max_active)
        while True:
            step = path.step()
            if step == FINISHED:
                break
            append_move(path, step == ENTERED, moves)
            steps += 1
            if steps % 16 == 0:
                with gil:
                    PyErr_CheckSignals()
        append_coefs(path, 0, coefs)
    return moves.to_array(), coefs.to_array(), path.level


def end_points(
    Homotopy path not None,
    const double[::1] values, const int64_t[::1] row_offsets, const int64_t[::1] cols,
    const int64_t[:, ::1] samples, bint symmetric, bint centred, const uint8_t[::1] cancelled
):
    """The last coefficients of many paths, each on a sample of rows and columns."""
    cdef Table coefs = Table(4)
    cdef Sample sample
    cdef Py_ssize_t k, first_row = 0, first_col = 0
    cdef const volatile uint8_t* stop = &cancelled[0]
    with nogil:
        for k in range(samples.shape[0]):
            sample = Sample(&values[0], &row_offsets[first_row], &cols[first_col], samples[k, 0],
                            samples[k, 1], symmetric, centred)
            first_row, first_col = first_row + sample.n_rows, first_col + sample.n_cols
            path.start(&sample, samples[k, 2], samples[k, 3])
            while not stop[0] and path.step() != FINISHED:
                pass
            if stop[0]:
                break
            append_coefs(path, k, coefs)
    return coefs.to_array()
