# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The exact domain lasso on a piece of a band, without the GIL. _solver.pyi describes it."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

import numpy as np


cdef extern from "triangles.h" nogil:
    enum: LANES
    Py_ssize_t padded(Py_ssize_t)
    void weigh_diagonal(const float*, const float*, const int32_t*, int32_t, double, double,
                        double*, double*)
    void sum_diagonal(const double*, const double*, double*, Py_ssize_t, Py_ssize_t, double*)
    void sum_half_diagonal(const double*, const double*, const double*, const double*, double*,
                           Py_ssize_t, double*)
    void subtract_fit(const double*, const double*, const double*, double*, Py_ssize_t,
                      Py_ssize_t, double*)
    void take_other_half(const double*, double*, Py_ssize_t)
    double sum_line(const double*, Py_ssize_t)
    ctypedef struct Allowed:
        const double* usable
        const double* most_span
        Py_ssize_t least_span, width
    Py_ssize_t list_entering(const double*, const double*, Py_ssize_t, Py_ssize_t, Allowed,
                             Py_ssize_t, Py_ssize_t, double, double, int32_t*)


cdef extern from "front.h" nogil:
    ctypedef struct Unknown:
        int32_t first, last, joining, next
        double value, held
    void solve_front(Unknown*, Py_ssize_t, const double*, Py_ssize_t, double, Py_ssize_t,
                     double*, int32_t*, double*)


include "../../../core/buffer.pxi"
include "active_set.pxi"

cdef enum:
    MOST_ROUNDS = 1000
    DOUBLES_IN_A_DOMAIN = 6
    # In bins. A rough round works this far around a broken condition, and solves this far around
    # a dropped domain. They change how soon the optimum is reached, not where it is.
    ROUGH_REACH = 32
    ROUGH_MARGIN = 16

cdef double ROUGH = 1e-2


@cython.final
cdef class PieceSolver:
    cdef Allowed allowed
    cdef Py_ssize_t width, size, stride
    cdef double penalty
    cdef double* weights
    cdef double* weighted
    # Sums over each domain: of the weights, of the weighted values, and of the weighted residuals.
    cdef double* gram
    cdef double* linear
    cdef double* correlations
    cdef Buffer tables, lines, listed, spare, entering, flags, by_span, limits
    cdef ActiveSet active
    cdef readonly list changes

    def __cinit__(self):
        self.tables, self.lines, self.listed, self.spare = Buffer(), Buffer(), Buffer(), Buffer()
        self.entering, self.flags, self.by_span = Buffer(), Buffer(), Buffer()
        self.limits, self.active = Buffer(), ActiveSet()

    @property
    def safe_steps(self):
        return self.active.safe_steps

    def load(self, problem, Py_ssize_t first, Py_ssize_t stop):
        cdef const float[:, ::1] counts = problem.counts, expected = problem.expected
        cdef const double[::1] scatter = problem.scatter, intercepts = problem.intercepts
        cdef const uint8_t[::1] usable = problem.usable[first:stop].view(np.uint8)
        cdef const int32_t[::1] earliest = np.maximum(
            problem.earliest[first:stop] - first, 0, dtype=np.int32
        )
        self.width, self.size, self.penalty = intercepts.shape[0], stop - first, problem.penalty
        self.allow(&usable[0], &earliest[0], problem.smallest)
        # An odd number of cache lines keeps a column's entries out of each other's way.
        self.stride = padded(self.size + LANES) | LANES
        cdef Py_ssize_t span, empty, table = (self.width + 1) * self.stride
        with nogil:
            self.gram = self.tables.reserve(5 * table + LANES, 0) + self.stride + LANES
            self.linear, self.correlations = self.gram + table, self.gram + 2 * table
            self.weights, self.weighted = self.gram + 3 * table, self.gram + 4 * table
            for span in range(-1, 3 * self.width + 2):
                self.gram[span * self.stride - 1] = 0
            for span in range(3):
                memset(self.gram + span * table - self.stride, 0, self.size * sizeof(double))
            for span in range(self.width):
                empty = min(span, self.size)
                memset(self.weights + span * self.stride, 0, empty * sizeof(double))
                memset(self.weighted + span * self.stride, 0, empty * sizeof(double))
                weigh_diagonal(
                    &counts[span, first], &expected[span, first], &earliest[0] + empty,
                    self.size - empty, scatter[span], 1 + intercepts[span],
                    self.weights + span * self.stride + empty,
                    self.weighted + span * self.stride + empty,
                )
        self.active.gram, self.active.stride = self.gram, self.stride
        self.active.width, self.active.slack = self.width, 1e-12 * self.penalty

    def solve(self, domains, Py_ssize_t first, Py_ssize_t stop, double tolerance,
              Py_ssize_t most_rounds=MOST_ROUNDS):
        self.hold(domains)
        with nogil:
            self.sum_domains(self.weights, self.gram)
            self.sum_domains(self.weighted, self.linear)
            self.look_up_linear()
        self.changes = []
        cdef double change
        cdef uint8_t* moving = self.all_moving(first, stop)
        cdef double bar = max(ROUGH, tolerance)
        while len(self.changes) < most_rounds:
            with nogil:
                self.admit(moving, first, stop, bar)
                change = self.improve(moving, first, stop, bar)
            if change != 1:
                self.changes.append(change)
            elif bar > tolerance:
                bar, moving = tolerance, self.all_moving(first, stop)
            else:
                break
        return self.positive_domains()

    def refit_halves(self, domains, const double[:, :, ::1] signs, double tolerance):
        self.hold(domains)
        cdef Py_ssize_t pair, k, count = self.active.count
        cdef Domain* each = self.active.domains
        cdef const double[::1] start = domains[2]
        cdef double[::1] both = np.empty(count)
        coefs_array = np.empty((2 * signs.shape[0], count))
        cdef double[:, ::1] coefs = coefs_array
        cdef const double* rows
        with nogil:
            self.sum_domains(self.weighted, self.linear)
            self.look_up_linear()
            for k in range(count):
                both[k] = 2 * each[k].linear
            # No domain enters, so the table of correlations is free to hold the whole's weights.
            self.sum_domains(self.weights, self.correlations)
            for pair in range(signs.shape[0]):
                rows = &signs[pair, 0, self.width]
                self.sum_half(self.weights, rows, &signs[pair, 1, 0], self.gram)
                self.sum_half(self.weighted, rows, &signs[pair, 1, 0], self.linear)
                self.look_up_linear()
                self.refit(&start[0], tolerance, &coefs[2 * pair, 0])
                for k in range(self.width):
                    take_other_half(self.correlations + k * self.stride,
                                    self.gram + k * self.stride, self.size)
                for k in range(count):
                    each[k].linear = both[k] - each[k].linear
                self.refit(&start[0], tolerance, &coefs[2 * pair + 1, 0])
        return coefs_array

    def mean_residuals(self):
        sums_array = np.zeros((2, self.width))
        cdef double[:, ::1] sums = sums_array
        cdef Py_ssize_t span
        with nogil:
            self.find_residuals(0, self.size)
            for span in range(self.width):
                sums[0, span] = sum_line(self.correlations + span * self.stride, self.size)
                sums[1, span] = sum_line(self.weights + span * self.stride, self.size)
        return sums_array[0] / np.where(sums_array[1] > 0, sums_array[1], 1)

    cdef allow(self, const uint8_t* usable, const int32_t* earliest, Py_ssize_t smallest):
        cdef Py_ssize_t k, margin = self.width + LANES
        cdef double* starts = self.limits.zeroed(2 * self.size + 3 * margin) + margin
        cdef double* most_span = starts + self.size + margin
        for k in range(self.size):
            starts[k], most_span[k] = usable[k], k - earliest[k]
        self.allowed = Allowed(starts, most_span, smallest - 1, self.width)

    cdef hold(self, domains):
        cdef const int64_t[::1] starts = domains[0], stops = domains[1]
        cdef const double[::1] coefs = domains[2]
        cdef Py_ssize_t k, count = coefs.shape[0]
        cdef Domain* each = <Domain*>self.listed.reserve(count * DOUBLES_IN_A_DOMAIN, 0)
        for k in range(count):
            each[k] = Domain(starts[k], stops[k] - 1, coefs[k], 0, 0, coefs[k], False)
        self.active.hold(each, count, self.size + self.width)

    cdef int refit(self, const double* start, double tolerance, double* coefs) except -1 nogil:
        cdef Py_ssize_t k
        cdef Domain* each = self.active.domains
        cdef uint8_t* moving = self.all_moving(0, self.size)
        for k in range(self.active.count):
            each[k].coef = each[k].target = start[k]
        for _ in range(MOST_ROUNDS):
            if self.improve(moving, 0, self.size, tolerance) == 1:
                break
        for k in range(self.active.count):
            coefs[k] = each[k].coef
        return 0

    cdef positive_domains(self):
        cdef Py_ssize_t k, count = 0
        cdef Domain* each = self.active.domains
        arrays = tuple(np.empty(self.active.count, kind) for kind in "qqd")
        cdef int64_t[::1] starts = arrays[0], stops = arrays[1]
        cdef double[::1] coefs = arrays[2]
        for k in range(self.active.count):
            starts[count], stops[count] = each[k].first, each[k].last + 1
            coefs[count] = each[k].coef
            count += each[k].coef > 0
        return arrays[0][:count], arrays[1][:count], arrays[2][:count]

    cdef uint8_t* all_moving(self, Py_ssize_t first, Py_ssize_t stop) except NULL nogil:
        cdef uint8_t* moving = <uint8_t*>self.flags.zeroed(self.size // 4 + 1)
        memset(moving + first, 1, stop - first)
        return moving

    cdef int sum_domains(self, const double* cells, double* sums) except -1 nogil:
        cdef Py_ssize_t span
        cdef double* columns = self.lines.zeroed(self.size)
        for span in range(self.width):
            sum_diagonal(cells + span * self.stride, sums + (span - 1) * self.stride, columns, 0,
                         self.size, sums + span * self.stride)
        return 0

    cdef int sum_half(self, const double* cells, const double* row_signs,
                      const double* column_signs, double* sums) except -1 nogil:
        cdef Py_ssize_t span
        cdef double* columns = self.lines.zeroed(self.size)
        for span in range(self.width):
            sum_half_diagonal(cells + span * self.stride, row_signs - span, column_signs,
                              sums + (span - 1) * self.stride, columns, self.size,
                              sums + span * self.stride)
        return 0

    cdef inline Py_ssize_t corner(self, const Domain* domain) noexcept nogil:
        return (domain.last - domain.first) * self.stride + domain.last

    cdef void look_up_linear(self) noexcept nogil:
        cdef Py_ssize_t k
        cdef Domain* each = self.active.domains
        for k in range(self.active.from_bin(0), self.active.from_bin(self.size)):
            each[k].linear = self.linear[self.corner(&each[k])] - self.penalty

    cdef int find_residuals(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
        """Of these columns, weighted, into `correlations`."""
        cdef Py_ssize_t span, k, width = self.width
        cdef Py_ssize_t begin = self.active.from_bin(first)
        cdef Py_ssize_t end = self.active.from_bin(stop + width)
        cdef Domain* each = self.active.domains
        cdef double* fit = self.lines.zeroed(2 * (stop - first + width)) - first
        cdef double* rows = fit + (stop - first + width)
        cdef int32_t* heads = <int32_t*>self.by_span.reserve(width + end - begin, 0)
        cdef int32_t* links = heads + width - begin
        memset(heads, -1, width * sizeof(int32_t))
        for k in range(begin, end):
            span = each[k].last - each[k].first
            links[k], heads[span] = heads[span], k
        for span in range(width - 1, -1, -1):
            k = heads[span]
            while k >= 0:
                rows[each[k].first] += each[k].coef
                k = links[k]
            subtract_fit(self.weighted + span * self.stride, self.weights + span * self.stride,
                         rows - span, fit, first, stop, self.correlations + span * self.stride)
        return 0

    cdef int correlate(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
        """Of the domains that end in these columns."""
        cdef Py_ssize_t span, begin = max(first - self.width, 0)
        cdef double* line
        self.find_residuals(begin, stop)
        cdef double* columns = self.lines.zeroed(stop - begin) - begin
        for span in range(self.width):
            line = self.correlations + span * self.stride
            sum_diagonal(line, line - self.stride, columns, begin, stop, line)
        return 0

    cdef int admit(self, const uint8_t* moving, Py_ssize_t first, Py_ssize_t stop,
                   double bar) except -1 nogil:
        """Adds each domain that breaks the KKT conditions by more than its four neighbours do."""
        cdef Py_ssize_t begin = first, end, span, n, last, count = 0, found
        cdef int32_t* heads = <int32_t*>self.entering.reserve(self.size * (self.width + 2), 0)
        cdef int32_t* listed = heads + self.size
        cdef int32_t* links = listed + self.size
        memset(heads, -1, self.size * sizeof(int32_t))
        while next_run(moving, &begin, &end, stop):
            self.correlate(begin, end)
            for span in range(self.width - 1, self.allowed.least_span - 1, -1):
                found = list_entering(self.correlations, self.gram, self.stride, span, self.allowed,
                                      begin, end, self.penalty, self.penalty * (1 + bar), listed)
                for n in range(found):
                    last = listed[n]
                    links[2 * count], links[2 * count + 1] = last - span, heads[last]
                    heads[last] = count
                    count += 1
            begin = end
        return self.merge(heads, links, count)

    cdef int merge(self, const int32_t* heads, const int32_t* links,
                   Py_ssize_t entering) except -1 nogil:
        """Keeps the order: by last bin, then from the smallest. Domains at zero leave."""
        cdef Py_ssize_t last, n, k = 0, count = 0, held = self.active.count
        cdef Domain* old = self.active.domains
        cdef Domain* each = <Domain*>self.spare.reserve((held + entering) * DOUBLES_IN_A_DOMAIN, 0)
        cdef Domain new
        for last in range(self.size):
            n = heads[last]
            while n >= 0:
                new = Domain(links[2 * n], last, 0, 0, 0, 0, False)
                new.linear = self.linear[self.corner(&new)] - self.penalty
                while k < held and (
                    old[k].last < last or old[k].last == last and old[k].first >= new.first
                ):
                    if old[k].first == new.first and old[k].last == last:
                        new = old[k]
                    elif old[k].coef > 0:
                        each[count] = old[k]
                        count += 1
                    k += 1
                each[count] = new
                count += 1
                n = links[2 * n + 1]
        for k in range(k, held):
            if old[k].coef > 0:
                each[count] = old[k]
                count += 1
        old = <Domain*>self.listed.reserve(count * DOUBLES_IN_A_DOMAIN, 0)
        memcpy(old, each, count * sizeof(Domain))
        return self.active.hold(old, count, self.size + self.width)

    cdef double improve(self, uint8_t* moving, Py_ssize_t first, Py_ssize_t stop,
                        double bar) except? 2 nogil:
        """Works where the KKT conditions are broken, and marks what that may have disturbed.

        Returns the objective's change, or 1 if they hold everywhere.
        """
        cdef Py_ssize_t begin = first, end, k, low, high
        cdef Py_ssize_t margin = ROUGH_REACH if bar >= ROUGH else self.size
        cdef uint8_t* broken = moving + self.size
        cdef Domain* each = self.active.domains
        cdef double slope, change = 0
        cdef bint holds = True
        self.active.margin = ROUGH_MARGIN if bar >= ROUGH else self.size
        memset(broken, 0, self.size)
        while next_run(moving, &begin, &end, stop):
            low, high = self.active.from_bin(begin), self.active.from_bin(end)
            self.active.find_slopes(low, high)
            for k in range(low, high):
                slope = each[k].slope
                if (fabs(slope) if each[k].coef > 0 else slope) > bar * self.penalty:
                    mark(broken, each[k].first - margin, each[k].last + 1 + margin, begin, end)
            begin = end
        memset(moving, 0, self.size)
        begin = first
        while next_run(broken, &begin, &end, stop):
            low, high = self.active.from_bin(begin), self.active.from_bin(end)
            # The run before may have moved the domains at this one's edge.
            if not holds and moving[begin]:
                self.active.find_slopes(low, high)
            change += self.active.improve(low, high)
            mark(moving, begin - self.width, end + self.width, first, stop)
            begin, holds = end, False
        return 1 if holds else change


cdef inline void mark(uint8_t* flags, Py_ssize_t begin, Py_ssize_t end, Py_ssize_t first,
                      Py_ssize_t stop) noexcept nogil:
    memset(flags + max(begin, first), 1, min(end, stop) - max(begin, first))


cdef bint next_run(const uint8_t* flags, Py_ssize_t* begin, Py_ssize_t* end,
                   Py_ssize_t stop) noexcept nogil:
    """Moves `begin` to the next flag, and `end` to the end of its run."""
    while begin[0] < stop and not flags[begin[0]]:
        begin[0] += 1
    end[0] = begin[0]
    while end[0] < stop and flags[end[0]]:
        end[0] += 1
    return begin[0] < stop
