cdef extern from "core/sweep.h" nogil:
    enum: LONGEST_SWEPT

    ctypedef struct Cells:
        double residual[LANES]
        double slope[LANES]

    ctypedef struct Term:
        double x, y, share
        int slot, row

    ctypedef struct Sheet:
        Cells* cells
        double* sums
        Term* terms
        Py_ssize_t n_rows, n_cols, width, n_terms
        bint mirrored

    Cells* panel_at(const Sheet*, Py_ssize_t)
    void prefetch(const double*, const int64_t*, const int64_t*, Py_ssize_t, Py_ssize_t)
    double sum_rows(const Sheet*, const double*, const int64_t*, const int64_t*, double)
    double sum_columns(const Sheet*, double)
    void add_kinks(const Sheet*, const double*)
    Hit sweep_sheet(const Sheet*, double, double)


@cython.final
cdef class SweptScreen(Screen):
    """For small, centred samples: keeps every cell's correlation, and sweeps them all at each step.

    A turn is only noted, so that one pass both applies it and searches. Active cells have a
    residual of NaN, which hides them.
    """

    cdef Sheet sheet
    cdef Sample sample
    cdef Buffer memory
    cdef bint turning
    cdef double turn_level

    def __cinit__(self):
        self.memory = Buffer()
        self.longest_fall = 256

    cdef int load(self, const Sample* sample, Py_ssize_t capacity) except -1 nogil:
        cdef Sheet* sheet = &self.sheet
        sheet.n_rows, sheet.n_cols, sheet.mirrored = sample.n_rows, sample.n_cols, sample.mirrored
        sheet.width = padded(sample.n_cols)
        cdef Py_ssize_t size = (sheet.n_rows + 1) * sheet.width
        # The rows are summed four at a time, which can run three past the last.
        cdef Py_ssize_t spare = 3 * sheet.width
        cdef double* free_space = self.memory.reserve(
            4 * size + spare + 2 * capacity * (sizeof(Term) // sizeof(double)), 0
        )
        sheet.cells = <Cells*>take(&free_space, 3 * size)
        sheet.sums = take(&free_space, size + spare)
        sheet.terms, sheet.n_terms = <Term*>free_space, 0
        self.sample = sample[0]
        self._accumulate()
        return 0

    cdef void _accumulate(self) noexcept nogil:
        cdef Sample* sample = &self.sample
        cdef Py_ssize_t cells = sample.n_rows * sample.n_cols
        # The mean is known only from the sums. Taking one cell off first keeps an offset out of
        # their rounding errors.
        offset = sample.values[sample.row_offsets[0] + sample.cols[sample.n_cols - 1]]
        total = sum_rows(&self.sheet, sample.values, sample.row_offsets, sample.cols, offset)
        self.largest_sum = sum_columns(&self.sheet, total / cells)
        self.centring = fabs(offset) * cells + fabs(total)
        self.turning = False

    cdef inline double* _residual(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        return &panel_at(&self.sheet, y - 1)[x].residual[<size_t>(y - 1) % LANES]

    cdef inline double* _slope(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        return &panel_at(&self.sheet, y - 1)[x].slope[<size_t>(y - 1) % LANES]

    cdef double add(self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot) noexcept nogil:
        cdef Sheet* sheet = &self.sheet
        cdef bint twice = sheet.mirrored and x != y
        cdef double share = 1 - 0.5 * twice
        sheet.terms[sheet.n_terms] = Term(x, y, share, slot, x)
        sheet.terms[sheet.n_terms + 1] = Term(y, x, share, slot, y)
        sheet.n_terms += 1 + twice
        self._residual(x, y)[0] = NAN
        return self.sheet.sums[x * self.sheet.width + y - 1]

    cdef void remove(
        self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot, double value, double level
    ) noexcept nogil:
        cdef Py_ssize_t k, kept = 0
        cdef Term term
        for k in range(self.sheet.n_terms):
            term = self.sheet.terms[k]
            self.sheet.terms[kept] = term
            self.sheet.terms[kept].slot -= term.slot > slot
            kept += term.slot != slot
        self.sheet.n_terms = kept
        # Until the turn is applied, this cell is still fitted exactly.
        self._residual(x, y)[0] = 0

    cdef void turn(self, const double* delta, double level) noexcept nogil:
        if self.turning:
            sweep_sheet(&self.sheet, self.turn_level, 0)
        add_kinks(&self.sheet, delta)
        self.turning, self.turn_level = True, level

    cdef void rebuild(self) noexcept nogil:
        cdef Py_ssize_t k
        self._accumulate()
        # A turn at λ = 1 takes the target's fit from the residuals and adds it to the slopes.
        self.turn(self.target, 1)
        sweep_sheet(&self.sheet, 1, 0)
        clear_slopes(&self.sheet)
        self.turning = False
        self.turn(self.direction, 0)
        for k in range(self.sheet.n_terms):
            term = self.sheet.terms[k]
            self._residual(<Py_ssize_t>term.x, <Py_ssize_t>term.y)[0] = NAN

    cdef Hit next_entry(self, double level, double lowest, double tolerance) noexcept nogil:
        cdef Hit hit = sweep_sheet(&self.sheet, self.turn_level, tolerance)
        self.turning = False
        if hit.x:
            residual, slope = self._residual(hit.x, hit.y)[0], self._slope(hit.x, hit.y)[0]
            if level - fabs(residual) - level * slope * copysign(1, residual) <= tolerance:
                hit.key = level + fabs(residual)
        if hit.key <= lowest:
            hit.x = hit.y = 0
        return hit


cdef void clear_slopes(const Sheet* sheet) noexcept nogil:
    cdef Py_ssize_t k
    for k in range((sheet.n_rows + 1) * sheet.width // LANES):
        memset(sheet.cells[k].slope, 0, sizeof(sheet.cells[k].slope))
