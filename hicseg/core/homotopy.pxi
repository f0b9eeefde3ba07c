cdef extern from "core/active.h" nogil:
    double fit_bound(const double*, const double*, const double*, Py_ssize_t)
    Mask may_leave(const double*, const double*, const double*, const double*, Py_ssize_t, double,
                   double, double)
    void shift_both(double*, double*, double*, Py_ssize_t, double, double)


cdef enum Step:
    ENTERED, LEFT, FINISHED

cdef enum:
    REFINE_EVERY = 128
    # The factor of this many variables would take 69 GB, so memory runs out first.
    MOST_VARIABLES = 131072


@cython.final
cdef class Homotopy:
    """Follows the minimiser of ½‖Y − T B T'‖² + λ‖B‖₁ as λ falls (Algorithm 1).

    Variable (x, y) is the quadrant of the last x rows and last y columns. Between knots the
    coefficients are target − λ·direction, where `target` is the least-squares fit on the active
    variables. Aiming at the target, not along fixed signs, shrinks rounding errors with λ.

    For a symmetric Y the minimiser is symmetric, so a `mirrored` variable stands for the mean of
    (x, y) and (y, x), with x ≥ y: half the steps, on half the variables.

    Tied variables move one at a time, in steps of length 0, by Lawson and Hanson's rule for
    non-negative least squares, which cannot cycle.
    """

    cdef Cholesky factor
    cdef Screen screen
    cdef Buffer arrays
    cdef double* xs
    cdef double* ys
    cdef double* signs
    cdef double* sums
    cdef double* target
    cdef double* direction
    # For a variable that entered at this knot, its last target of the right sign; else -1.
    cdef double* feasible
    cdef double* column
    cdef double* delta
    cdef double* row_uses
    cdef double* col_uses
    cdef Py_ssize_t n_rows, n_cols, capacity, kmax, max_active
    cdef Py_ssize_t size, cells, row_points, col_points, unrefined, stalled
    # The variables before this slot entered at earlier knots.
    cdef Py_ssize_t settled
    cdef bint mirrored
    cdef double level, refined_level, tolerance, caution
    # The variable that the last step moved.
    cdef double moved_x, moved_y, moved_sign, moved_sum

    def __cinit__(self, Screen screen not None):
        self.factor, self.screen, self.arrays = Cholesky(), screen, Buffer()

    cdef int start(self, const Sample* sample, Py_ssize_t kmax,
                   Py_ssize_t max_active) except -1 nogil:
        self.n_rows, self.n_cols, self.mirrored = sample.n_rows, sample.n_cols, sample.mirrored
        self.kmax, self.max_active = kmax, min(max_active, MOST_VARIABLES)
        self.capacity = padded(min(self.max_active, self.n_rows * self.n_cols) + 1)
        cdef Py_ssize_t positions = self.n_rows + self.n_cols + 2
        cdef double* free_space = self.arrays.reserve(9 * self.capacity + positions, 0)
        self.xs = take(&free_space, self.capacity)
        self.ys = take(&free_space, self.capacity)
        self.signs = take(&free_space, self.capacity)
        self.sums = take(&free_space, self.capacity)
        self.target = take(&free_space, self.capacity)
        self.direction = take(&free_space, self.capacity)
        self.feasible = take(&free_space, self.capacity)
        self.column = take(&free_space, self.capacity)
        self.delta = take(&free_space, self.capacity)
        self.row_uses = take(&free_space, self.n_rows + 1)
        self.col_uses = take(&free_space, self.n_cols + 1)
        memset(self.row_uses, 0, positions * sizeof(double))
        self.factor.clear()
        self.screen.target, self.screen.direction = self.target, self.direction
        self.screen.load(sample, self.capacity)
        self.size = self.cells = self.row_points = self.col_points = 0
        self.unrefined = self.stalled = self.settled = 0
        self.level = self.refined_level = self.screen.largest_sum
        self.caution = 1
        return 0

    cdef inline double coef(self, Py_ssize_t slot) noexcept nogil:
        return self.target[slot] - self.level * self.direction[slot]

    cdef int step(self) except -1 nogil:
        """Go to the next knot and move one variable there."""
        cdef Py_ssize_t slot
        cdef double exit_level, level
        cdef Hit hit
        if self.level == 0:
            return FINISHED
        if self.unrefined >= REFINE_EVERY:
            self._refine()
        while True:
            self._set_tolerance()
            slot = self._next_exit(&exit_level)
            hit.x = hit.y = 0
            if exit_level < self.level:
                hit = self.screen.next_entry(self.level, exit_level * (1 + TIE), self.tolerance)
            level = min(hit.key, self.level) if hit.x else exit_level
            # A long fall magnifies the target's rounding errors, so remove them first.
            if self.unrefined == 0 or level > self.refined_level / self.screen.longest_fall:
                break
            self._refine()
        self._fall_to(level)
        if hit.x and not self._is_full(hit.x, hit.y):
            self._enter(hit.x, hit.y)
            return ENTERED
        if not hit.x and slot >= 0:
            self._leave(slot)
            return LEFT
        self._drop_zeros()
        return FINISHED

    cdef void _set_tolerance(self) noexcept nogil:
        """The smallest correlation that is not rounding error."""
        cdef double magnitude = fit_bound(self.xs, self.ys, self.target, self.size)
        magnitude += self.screen.largest_sum + self.screen.centring
        self.tolerance = self.caution * (TIE * self.level + 16 * DBL_EPSILON * magnitude)

    cdef inline bint _is_idle(self, Py_ssize_t slot) noexcept nogil:
        """Whether least squares has no use for a variable, as happens on noise-free data."""
        cdef double size = fabs(self.target[slot])
        return size < 8 * self.tolerance and 2 * size * self.factor.distance(slot) < self.tolerance

    cdef Py_ssize_t _next_exit(self, double* exit_level) noexcept nogil:
        """The first variable whose coefficient reaches 0, or -1; `exit_level` gets its λ."""
        cdef Py_ssize_t k, first = 0, due = -1, later = -1
        cdef Mask suspects
        cdef double aim, pace, start, part, least_part = 2, just_below = self.level * (1 - TIE)
        exit_level[0] = 0
        while first < self.size:
            suspects = may_leave(
                self.signs + first, self.target + first, self.direction + first,
                self.feasible + first, min(self.size - first, MASK_BITS), 8 * self.tolerance,
                just_below, exit_level[0]
            )
            while suspects:
                k = first + pop_lowest(&suspects)
                aim, pace = self.signs[k] * self.target[k], self.signs[k] * self.direction[k]
                if self.feasible[k] >= 0 or aim <= just_below * pace:
                    if aim <= 0 or self._is_idle(k):
                        start = max(self.feasible[k], 0)
                        part = start / (start - min(aim, 0)) if start > 0 else 0
                        if part < least_part:
                            due, least_part = k, part
                elif aim < exit_level[0] * pace and not self._is_idle(k):
                    later, exit_level[0] = k, self.target[k] / self.direction[k]
            first += MASK_BITS
        if self.stalled:
            part = min(least_part, 1)
            for k in range(self.settled, self.size):
                aim = self.signs[k] * self.target[k]
                self.feasible[k] = max(self.feasible[k] + part * (aim - self.feasible[k]), 0)
        if due < 0:
            return later
        exit_level[0] = self.level
        return due

    cdef void _fall_to(self, double level) noexcept nogil:
        cdef Py_ssize_t k
        if level < self.level:
            for k in range(self.settled, self.size):
                self.feasible[k] = -1
            self.settled = self.size
            self.level, self.stalled, self.caution = level, 0, 1
        self.stalled += 1
        self.unrefined += 1
        # Only rounding can keep one knot busy this long; a wider tolerance settles it.
        if self.stalled > 1000 and self.stalled % (1000 + 20 * self.capacity) == 0:
            self.caution *= 4

    cdef bint _is_full(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        if self.cells + self.cells_of(x, y) > self.max_active:
            return True
        return min(self.row_points, self.col_points) >= self.kmax and self.settled == self.size

    cdef inline Py_ssize_t cells_of(self, double x, double y) noexcept nogil:
        return 2 if self.mirrored and x != y else 1

    cdef inline double _residual(self, double x, double y, double total) noexcept nogil:
        """The target's correlation with (x, y), whose Gram entries are left in `column`."""
        gram_column(self.xs, self.ys, self.size, x, y, self.mirrored, self.column)
        return total - dot(self.column, self.target, self.size)

    cdef int _enter(self, Py_ssize_t x, Py_ssize_t y) except -1 nogil:
        cdef Py_ssize_t slot = self.size
        cdef double total = self.screen.add(x, y, slot)
        cdef double residual = self._residual(x, y, total)
        cdef double norm = 0.5 * y * (x + y) if self.mirrored else <double>x * y
        cdef double aim = residual / self.factor.insert(self.column, norm, self.delta)
        cdef double* values = self.xs
        while slot % LANES == 0 and values <= self.feasible:
            memset(values + slot, 0, LANES * sizeof(double))
            values += self.capacity
        self.xs[slot], self.ys[slot], self.sums[slot] = x, y, total
        self.signs[slot] = 1 if residual > 0 else -1
        self.feasible[slot] = 0
        self.size += 1
        self._shift(-aim, -aim / self.level)
        self._count(slot, 1)
        return 0

    cdef void _leave(self, Py_ssize_t slot) noexcept nogil:
        cdef Py_ssize_t later = self.size - 1 - slot
        cdef double* values
        self.factor.delete(slot, self.delta)
        memmove(self.delta + slot + 1, self.delta + slot, later * sizeof(double))
        self.delta[slot] = -1
        self._shift(self.target[slot], self.direction[slot])
        self._count(slot, -1)
        self.screen.remove(<Py_ssize_t>self.xs[slot], <Py_ssize_t>self.ys[slot], slot,
                           self.sums[slot], self.level)
        self.size -= 1
        self.settled -= slot < self.settled
        # The arrays from `xs` to `feasible` lie side by side, and are 0 in their padding.
        values = self.xs
        while values <= self.feasible:
            memmove(values + slot, values + slot + 1, later * sizeof(double))
            values[self.size] = 0
            values += self.capacity

    cdef void _shift(self, double to_target, double to_direction) noexcept nogil:
        shift_both(self.target, self.direction, self.delta, self.size, to_target, to_direction)
        self.screen.turn(self.delta, self.level)

    cdef void _refine(self) noexcept nogil:
        """One round of iterative refinement of the target; the coefficients stay as they are."""
        cdef Py_ssize_t k
        for k in range(self.size):
            self.delta[k] = self._residual(self.xs[k], self.ys[k], self.sums[k])
        memcpy(self.column, self.delta, self.size * sizeof(double))
        self.factor.solve(self.column, self.delta)
        self._shift(1, 1 / self.level)
        self.screen.rebuild()
        self.unrefined, self.refined_level = 0, self.level

    cdef void _drop_zeros(self) noexcept nogil:
        """Leave only the variables whose coefficient is not 0."""
        cdef Py_ssize_t k = self.size
        while k > 0:
            k -= 1
            if (self.feasible[k] >= 0 or self.signs[k] * self.coef(k) <= 0
                    or (self.level == 0 and self._is_idle(k))):
                self._leave(k)
                k = self.size

    cdef void _count(self, Py_ssize_t slot, int change) noexcept nogil:
        """Record a move, and keep count of cells and of distinct change-points."""
        cdef Py_ssize_t x = <Py_ssize_t>self.xs[slot], y = <Py_ssize_t>self.ys[slot]
        self.moved_x, self.moved_y = x, y
        self.moved_sign, self.moved_sum = self.signs[slot], self.sums[slot]
        self.cells += change * self.cells_of(x, y)
        self.row_points += count_use(self.row_uses, x, self.n_rows, change)
        if self.mirrored:
            self.row_points += count_use(self.row_uses, y, self.n_rows, change)
            self.col_points = self.row_points
        else:
            self.col_points += count_use(self.col_uses, y, self.n_cols, change)

    cdef double explained(self) noexcept nogil:
        """‖Y‖² less the residual sum of squares."""
        cdef Py_ssize_t k
        cdef double total = 0
        for k in range(self.size):
            total += self.coef(k) * (self.sums[k] + self.level * self.signs[k])
        return total


cdef inline int count_use(double* uses, Py_ssize_t at, Py_ssize_t size, int change) noexcept nogil:
    """The change in the number of distinct change-points. A whole axis starts no segment."""
    cdef bint was_used = uses[at] > 0
    uses[at] += change
    return 0 if at == size else <int>(uses[at] > 0) - <int>was_used
