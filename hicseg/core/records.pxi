ctypedef struct Coef:
    int64_t sample, row, col
    double coef

ctypedef struct Move:
    double level
    int64_t row, col, entering
    double sign, sum
    int64_t row_points, col_points
    double explained


cdef Coef no_coef
cdef Move no_move
# NumPy takes the names and types of the fields from the structs themselves.
cdef object COEF = np.asarray(<Coef[:1]>&no_coef).dtype
cdef object MOVE = np.asarray(<Move[:1]>&no_move).dtype


@cython.final
cdef class Records:
    """A structured array that grows without the GIL."""

    cdef Buffer buffer
    cdef object dtype
    # Both count doubles.
    cdef Py_ssize_t width, filled

    def __cinit__(self, dtype):
        self.buffer, self.dtype, self.width = Buffer(), dtype, dtype.itemsize // sizeof(double)

    cdef void* append(self) except NULL nogil:
        if self.filled + self.width > self.buffer.size:
            self.buffer.reserve(2 * self.filled + 64 * self.width, self.filled)
        self.filled += self.width
        return self.buffer.data + self.filled - self.width

    cdef to_array(self):
        if not self.filled:
            return np.empty(0, self.dtype)
        return np.array(<double[:self.filled]>self.buffer.data).view(self.dtype)


cdef inline int append_variable(
    Records coefs, Py_ssize_t number, const Sample* sample, Py_ssize_t x, Py_ssize_t y, double coef
) except -1 nogil:
    """A mirrored variable off the diagonal is two cells, which share its coefficient."""
    cdef Py_ssize_t row = sample.n_rows - x, col = sample.n_cols - y
    cdef bint twice = sample.mirrored and x != y
    (<Coef*>coefs.append())[0] = Coef(number, row, col, coef / 2 if twice else coef)
    if twice:
        (<Coef*>coefs.append())[0] = Coef(number, col, row, coef / 2)
    return 0


cdef int append_coefs(
    Records coefs, Py_ssize_t number, const Sample* sample, Homotopy path
) except -1 nogil:
    cdef Py_ssize_t k
    for k in range(path.size):
        append_variable(coefs, number, sample, <Py_ssize_t>path.xs[k], <Py_ssize_t>path.ys[k],
                        path.coef(k))
    return 0


cdef int append_move(Records moves, Homotopy path, bint entered) except -1 nogil:
    cdef Move move = Move(
        level=path.level,
        row=path.n_rows - <Py_ssize_t>path.moved_x,
        col=path.n_cols - <Py_ssize_t>path.moved_y,
        entering=entered,
        sign=path.moved_sign,
        sum=path.moved_sum,
        row_points=path.row_points,
        col_points=path.col_points,
        explained=path.explained(),
    )
    (<Move*>moves.append())[0] = move
    if path.cells_of(path.moved_x, path.moved_y) == 2:
        move.row, move.col = move.col, move.row
        (<Move*>moves.append())[0] = move
    return 0
