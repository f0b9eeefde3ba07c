# The domains in play, and the steps that lower the objective on them.

cdef enum:
    # In bins. A Newton step drops one domain at a time among those with ends this close.
    RIVALS = 4
    DESCENT_SWEEPS = 2


cdef struct Domain:
    int32_t first, last
    double coef
    double slope  # the correlation with the residuals, less the penalty
    double linear  # the same when no domain is fitted
    double target  # of the Newton step; equal to `coef` outside one
    bint free  # whether the Newton step moves it


@cython.final
cdef class ActiveSet:
    """Sorted by last bin, so the earlier domains that overlap one form a run just before it."""

    cdef Domain* domains
    cdef Py_ssize_t count, width, stride, columns
    cdef const double* gram
    cdef int32_t* ending_from  # for each bin, the first domain that ends there or later
    cdef double slack
    cdef Py_ssize_t margin, safe_steps
    cdef Buffer index, unknowns, numbers, work, factor, negatives, changes

    def __cinit__(self):
        self.index, self.unknowns, self.numbers = Buffer(), Buffer(), Buffer()
        self.work, self.factor = Buffer(), Buffer()
        self.negatives, self.changes = Buffer(), Buffer()

    cdef int hold(self, Domain* domains, Py_ssize_t count, Py_ssize_t columns) except -1 nogil:
        cdef Py_ssize_t column, k = 0
        self.domains, self.count, self.columns = domains, count, columns
        self.ending_from = <int32_t*>self.index.reserve(columns + 1, 0)
        for column in range(columns + 1):
            while k < count and domains[k].last < column:
                k += 1
            self.ending_from[column] = k
        return 0

    cdef inline Py_ssize_t from_bin(self, Py_ssize_t column) noexcept nogil:
        return self.count if column > self.columns else self.ending_from[max(column, 0)]

    cdef inline double shared(self, const Domain* earlier, const Domain* later) noexcept nogil:
        """The Gram entry of two domains that overlap: the weight of the triangle in both."""
        return self.gram[
            (earlier.last - max(earlier.first, later.first)) * self.stride + earlier.last
        ]

    cdef void find_slopes(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t k, m
        cdef Domain* each = self.domains
        cdef double entry, slope, coef
        for k in range(first, stop):
            coef = each[k].coef
            slope = each[k].linear - self.shared(&each[k], &each[k]) * coef
            for m in range(max(self.from_bin(each[k].first), first), k):
                entry = self.shared(&each[m], &each[k])
                slope -= entry * each[m].coef
                each[m].slope -= entry * coef
            each[k].slope = slope
        self.subtract_outside(first, stop, &each[first].slope, sizeof(Domain) // sizeof(double))

    cdef void subtract_outside(self, Py_ssize_t first, Py_ssize_t stop, double* sums,
                               Py_ssize_t step) noexcept nogil:
        """Takes from each domain's sum what the domains beyond the range already explain."""
        cdef Py_ssize_t k, m
        cdef Domain* each = self.domains
        cdef double total
        if first == stop:
            return
        for k in range(first, min(stop, self.from_bin(each[first].last + self.width))):
            total = sums[(k - first) * step]
            for m in range(self.from_bin(each[k].first), first):
                total -= self.shared(&each[m], &each[k]) * each[m].target
            sums[(k - first) * step] = total
        for k in range(stop, self.from_bin(each[stop - 1].last + self.width)):
            if each[k].target != 0:
                for m in range(max(self.from_bin(each[k].first), first), stop):
                    sums[(m - first) * step] -= self.shared(&each[m], &each[k]) * each[k].target

    cdef double improve(self, Py_ssize_t first, Py_ssize_t stop) except? 1 nogil:
        """Moves a range of domains whose slopes are known. Returns the objective's change."""
        cdef Py_ssize_t k
        cdef double change = 0, leap
        for _ in range(DESCENT_SWEEPS):
            change += self.descend(first, stop)
        self.leap(first, stop)
        leap = self.change_at_targets(first, stop)
        if leap > 0:
            self.safe_steps += 1
            change += self.walk(first, stop)
            leap = 0
        for k in range(first, stop):
            self.domains[k].coef = self.domains[k].target
        return change + leap

    cdef double descend(self, Py_ssize_t first, Py_ssize_t stop) except? 1 nogil:
        """One sweep of coordinate descent."""
        cdef Py_ssize_t k, m, begin
        cdef Domain* each = self.domains
        cdef double* steps = self.changes.reserve(stop - first, 0) - first
        cdef double slope, diagonal, step, change = 0
        for k in range(first, stop):
            begin, slope = max(self.from_bin(each[k].first), first), each[k].slope
            for m in range(begin, k):
                slope -= self.shared(&each[m], &each[k]) * steps[m]
            diagonal = self.shared(&each[k], &each[k])
            step = max(slope / diagonal, -each[k].coef) if diagonal > 0 else -each[k].coef
            steps[k], each[k].slope = step, slope - step * diagonal
            if step != 0:
                each[k].coef += step
                change -= step * (slope - step * diagonal / 2)
                for m in range(begin, k):
                    each[m].slope -= self.shared(&each[m], &each[k]) * step
        return change

    cdef int leap(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
        """Lawson and Hanson's inner loop in many places at once. It may raise the objective."""
        cdef Domain* each = self.domains
        cdef int32_t* negatives = <int32_t*>self.negatives.reserve(stop - first, 0)
        cdef Py_ssize_t k, n, count, low, high, begin, end
        self.aim_at_optimum(first, stop)
        while True:
            count = 0
            for k in range(first, stop):
                negatives[count] = k
                count += each[k].target < 0
            if not count:
                return 0
            for n in range(count):
                each[negatives[n]].free = self.has_earlier_rival(negatives, count, n)
            for n in range(count):
                if not each[negatives[n]].free:
                    each[negatives[n]].target = 0
            # Only the domains near a dropped one are solved again.
            begin = end = stop
            for n in range(count - 1, -1, -1):
                k = negatives[n]
                if not each[k].free:
                    low = max(self.from_bin(each[k].first - self.margin), first)
                    high = min(self.from_bin(each[k].last + 1 + self.margin), stop)
                    if high < begin:
                        self.solve_free(begin, end)
                        end = high
                    begin = min(begin, low)
            self.solve_free(begin, end)

    cdef bint has_earlier_rival(self, const int32_t* negatives, Py_ssize_t count,
                                Py_ssize_t own) noexcept nogil:
        """Whether a domain with an end near one of this one's would reach zero before it."""
        cdef Domain* domain = &self.domains[negatives[own]]
        cdef Domain* other
        cdef double share = share_to_zero(domain)
        cdef Py_ssize_t n
        for n in range(own - 1, -1, -1):
            other = &self.domains[negatives[n]]
            if other.last < domain.first - RIVALS - 1:
                break
            if are_rivals(other, domain) and share_to_zero(other) <= share:
                return True
        for n in range(own + 1, count):
            other = &self.domains[negatives[n]]
            if other.last > domain.last + self.width + RIVALS:
                break
            if are_rivals(domain, other) and share_to_zero(other) < share:
                return True
        return False

    cdef double walk(self, Py_ssize_t first, Py_ssize_t stop) except? 1 nogil:
        """Their inner loop as published: it stops at each first zero, so it always descends."""
        cdef Domain* each = self.domains
        cdef Py_ssize_t k, blocking = first
        cdef double share, change = 0
        while blocking >= 0:
            self.aim_at_optimum(first, stop)
            share, blocking = 1, -1
            for k in range(first, stop):
                if each[k].target < 0 and share_to_zero(&each[k]) <= share:
                    share, blocking = share_to_zero(&each[k]), k
            for k in range(first, stop):
                each[k].target = max(each[k].coef + share * (each[k].target - each[k].coef), 0)
            if blocking >= 0:
                each[blocking].target = 0
            change += self.change_at_targets(first, stop)
            for k in range(first, stop):
                each[k].coef = each[k].target
            self.find_slopes(first, stop)
        return change

    cdef double change_at_targets(self, Py_ssize_t first, Py_ssize_t stop) except? 1 nogil:
        cdef Py_ssize_t k, m
        cdef Domain* each = self.domains
        cdef double* steps = self.changes.reserve(stop - first, 0) - first
        cdef double curve, change = 0
        for k in range(first, stop):
            steps[k] = each[k].target - each[k].coef
            if steps[k] != 0:
                curve = self.shared(&each[k], &each[k]) * steps[k] / 2
                for m in range(max(self.from_bin(each[k].first), first), k):
                    curve += self.shared(&each[m], &each[k]) * steps[m]
                change += steps[k] * (curve - each[k].slope)
        return change

    cdef int aim_at_optimum(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
        """Of the positive domains, without their bounds."""
        cdef Py_ssize_t k
        for k in range(first, stop):
            self.domains[k].free, self.domains[k].target = self.domains[k].coef > 0, 0
        return self.solve_free(first, stop)

    cdef int solve_free(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
        """Gives the free domains of a range their best targets, with all others held."""
        cdef Domain* each = self.domains
        cdef Py_ssize_t k, turn, count = 0, front = 0, room = LANES, cells = 0
        cdef Unknown* unknowns = <Unknown*>self.unknowns.reserve(
            (stop - first) * (sizeof(Unknown) // sizeof(double)), 0
        )
        cdef double* rights = self.changes.reserve(stop - first, 0)
        cdef int32_t* turns = <int32_t*>self.numbers.reserve(stop - first, 0)
        cdef int32_t* joins = turns + (stop - first)
        for k in range(first, stop):
            rights[k - first] = each[k].linear
        self.subtract_outside(first, stop, rights, 1)
        for k in range(first, stop):
            turns[k - first] = count
            if each[k].free:
                unknowns[count].first, unknowns[count].last = each[k].first, each[k].last
                unknowns[count].value, unknowns[count].held = rights[k - first], each[k].coef
                unknowns[count].joining, joins[count] = -1, 0
                turn = turns[max(self.from_bin(each[k].first), first) - first]
                unknowns[count].next, unknowns[turn].joining = unknowns[turn].joining, count
                joins[turn] += 1
                count += 1
        for k in range(count):
            front += joins[k]
            room = max(room, padded(front))
            cells += room
            front -= 1
        cdef double* work = self.work.reserve((room + 4) * room, 0)
        solve_front(unknowns, count, self.gram, self.stride, self.slack, room, work,
                    <int32_t*>(work + (room + 3) * room), self.factor.reserve(cells, 0))
        for k in range(first, stop):
            if each[k].free:
                each[k].target = unknowns[turns[k - first]].value
        return 0


cdef inline double share_to_zero(const Domain* domain) noexcept nogil:
    """Of the way from its coefficient to its negative target."""
    return domain.coef / (domain.coef - domain.target)


cdef inline bint are_rivals(const Domain* earlier, const Domain* later) noexcept nogil:
    return (
        later.last - earlier.last <= RIVALS
        or abs(later.first - earlier.first) <= RIVALS
        or abs(later.first - earlier.last - 1) <= RIVALS
    )
