cdef extern from "core/gram.h" nogil:
    void gram_column(const double*, const double*, Py_ssize_t, double, double, bint, double*)
    double dot(const double*, const double*, Py_ssize_t)
    Py_ssize_t row_start(Py_ssize_t)
    double apply_factor(const double*, Py_ssize_t, const double*, bint, double*)
    void append_row(double*, Py_ssize_t, double, double*)
    double rotate_out(double*, Py_ssize_t, Py_ssize_t, double*)


@cython.final
cdef class Cholesky:
    """The active Gram matrix G = LL', held as M = inverse(L), so that inverse(G) = M'M.

    Reading the factor from memory is what a step costs. With M, an insert reads it once and a
    delete touches only the later rows; L would need two triangular solves.
    """

    cdef Buffer rows
    cdef Py_ssize_t size
    cdef bint backward

    def __cinit__(self):
        self.rows = Buffer()

    cdef void clear(self) noexcept nogil:
        if self.size:
            memset(self.rows.data, 0, row_start(self.size) * sizeof(double))
        self.size = 0
        self.backward = False

    cdef double solve(self, const double* rhs, double* out) noexcept nogil:
        """out = inverse(G) rhs; returns rhs' out."""
        self.backward = not self.backward
        return apply_factor(self.rows.data, self.size, rhs, self.backward, out)

    cdef double insert(self, const double* column, double norm, double* out) except -1 nogil:
        """Append a variable with Gram entries `column` and `norm`.

        `out` gets its projection on the others, then -1; returns its squared distance from them.
        """
        cdef Py_ssize_t size = self.size
        if row_start(padded(size + 1)) > self.rows.size:
            self.rows.reserve(row_start(padded(size + size // 2 + 64)), row_start(size))
        # No variable is closer than this to the span of all the others.
        cdef double distance = max(norm - self.solve(column, out), 1.0 / 16)
        append_row(self.rows.data, size, distance, out)
        self.size += 1
        return distance

    cdef void delete(self, Py_ssize_t slot, double* out) noexcept nogil:
        """Remove a variable; `out` gets its projection on those that remain."""
        cdef Py_ssize_t k
        cdef double scale = -1 / rotate_out(self.rows.data, self.size, slot, out)
        self.size -= 1
        self.backward = False
        for k in range(self.size):
            out[k] *= scale

    cdef double distance(self, Py_ssize_t slot) noexcept nogil:
        """A variable's squared distance from the span of the others."""
        cdef Py_ssize_t row
        cdef double entry, total = 0
        for row in range(slot, self.size):
            entry = self.rows.data[row_start(row) + slot]
            total += entry * entry
        return 1 / total
