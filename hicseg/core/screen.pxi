cdef extern from "core/hit.h" nogil:
    ctypedef struct Hit:
        double key, slack
        Py_ssize_t x, y


ctypedef struct Sample:
    # Cell (i, j) is values[row_offsets[i] + cols[j]].
    const double* values
    const int64_t* row_offsets
    const int64_t* cols
    Py_ssize_t n_rows, n_cols
    bint mirrored, centred


cdef class Screen:
    """Follows the correlations of the inactive cells, and finds the next one to enter."""

    # Those of the active variables, by slot.
    cdef const double* target
    cdef const double* direction
    # The largest entry of X'Y, and a bound on what centring took from one.
    cdef double largest_sum, centring
    # By what factor λ may fall before rounding errors must be removed.
    cdef double longest_fall

    cdef int load(self, const Sample* sample, Py_ssize_t capacity) except -1 nogil:
        """Compute X'Y (Lemma 4): for every (x, y), the sum of the last x rows and y columns."""

    cdef double add(self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot) noexcept nogil:
        """Make a cell active; returns its entry of X'Y."""

    cdef void remove(
        self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot, double value, double level
    ) noexcept nogil:
        """Undo `add`, after the turn that it causes. Later slots move down by one."""

    cdef void turn(self, const double* delta, double level) noexcept nogil:
        """Follow a change of direction by `delta` at λ = level."""

    cdef void rebuild(self) noexcept nogil:
        """Discard the rounding errors that `turn` has added up."""

    cdef Hit next_entry(self, double level, double lowest, double tolerance) noexcept nogil:
        """The first cell to enter as λ falls from `level`; x is 0 if none does above `lowest`."""
