cdef extern from "core/scan.h" nogil:
    enum: LARGEST_TILE, GROUP

    ctypedef struct Grid:
        Axis rows, cols
        Py_ssize_t side
        bint mirrored
        double* node_at
        double* fit
        double* slope
        double* change
        double* rate
        double* debt
        double* scratch
        double* areas

    void sweep_axis(const Grid*, const Axis*, const double*, double*)
    void loosen_tiles(const Grid*, const double*, double)
    Py_ssize_t list_awake(const Grid*, double, Py_ssize_t*)
    Hit scan_tile(const Grid*, Py_ssize_t, Py_ssize_t, const double*, const double*,
                  const double*, const double*, double, double, bint)


@cython.final
cdef class TiledScreen(Screen):
    """For large matrices: finds the next variable to enter while looking at few cells.

    Each tile holds a line that stays under the slack λ − |correlation| of all its cells. A change
    of direction can only steepen the line, and the tile is scanned again when the line reaches 0.
    NaN hides active cells and padding in `sums`, and padding in `debt`.
    """

    cdef Grid grid
    cdef Buffer sums, arrays, points, areas
    cdef Py_ssize_t* awake
    cdef Py_ssize_t bands
    cdef double stride_guess

    def __cinit__(self):
        self.sums, self.arrays, self.points = Buffer(), Buffer(), Buffer()
        self.areas = Buffer()
        self.longest_fall = 4

    cdef int load(self, const Sample* sample, Py_ssize_t capacity) except -1 nogil:
        self._lay_out(sample, capacity)
        self._accumulate(sample)
        cdef Py_ssize_t k, stride = self.grid.rows.stride
        for k in range(self.grid.rows.strips * stride):
            self._set_line(k, self.largest_sum if k % stride < self._tiles_in(k // stride) else NAN)
        self.stride_guess = 0.01
        return 0

    cdef int _lay_out(self, const Sample* sample, Py_ssize_t capacity) except -1 nogil:
        cdef Grid* grid = &self.grid
        cdef Py_ssize_t k
        # Small tiles make scans cheap and large ones the bounds; this balances the two.
        cdef double extent = sqrt(<double>sample.n_rows * sample.n_cols)
        cdef Py_ssize_t side = 2 * LANES * <Py_ssize_t>(0.8 * sqrt(extent) / (2 * LANES) + 0.5)
        side = min(max(side, 2 * LANES), LARGEST_TILE)
        cdef Py_ssize_t strips = (sample.n_rows + side - 1) // side
        cdef Py_ssize_t bands = (sample.n_cols + side - 1) // side
        grid.side, grid.mirrored, self.bands = side, sample.mirrored, bands
        grid.rows.strips, grid.rows.stride = strips, (bands // GROUP + 1) * GROUP
        grid.cols.strips, grid.cols.stride = bands, (strips // GROUP + 1) * GROUP

        cdef Py_ssize_t nodes = (strips + 1) * grid.rows.stride + LANES
        cdef Py_ssize_t longest = max(grid.rows.stride, grid.cols.stride)
        cdef Py_ssize_t col_nodes = bands * grid.cols.stride
        cdef double* free_space = self.arrays.zeroed(7 * nodes + col_nodes + 6 * longest)
        grid.fit = take(&free_space, nodes)
        grid.slope = take(&free_space, nodes)
        grid.change = take(&free_space, nodes)
        grid.rate = take(&free_space, nodes)
        grid.debt = take(&free_space, nodes)
        self.awake = <Py_ssize_t*>take(&free_space, nodes)
        grid.rows.kinks = take(&free_space, nodes)
        grid.cols.kinks = take(&free_space, col_nodes)
        grid.rows.first = <Py_ssize_t*>take(&free_space, longest)
        grid.cols.first = <Py_ssize_t*>take(&free_space, longest)
        grid.node_at = take(&free_space, longest)
        grid.scratch = free_space
        for k in range(longest):
            grid.node_at[k] = k * side

        # A mirrored variable is two points on the row axis, which then serves as both axes.
        grid.rows.points = <Point*>self.points.reserve(
            2 * capacity * (sizeof(Point) // sizeof(double)), 0
        )
        grid.cols.points = grid.rows.points + capacity
        cdef Py_ssize_t in_strip = min(2 * capacity, side * (max(sample.n_rows, sample.n_cols) + 1))
        grid.areas = self.areas.reserve(in_strip * GROUP, 0)
        cdef Py_ssize_t tiles = strips * (strips + 1) // 2 if sample.mirrored else strips * bands
        self.sums.reserve(tiles * side * side + sample.n_cols, 0)
        return 0

    cdef void _accumulate(self, const Sample* sample) noexcept nogil:
        cdef Py_ssize_t side = self.grid.side, n_rows = sample.n_rows, n_cols = sample.n_cols
        cdef Py_ssize_t x, y, band, count, length
        cdef double* above = self.sums.data + self.sums.size - n_cols
        cdef double* out
        cdef const double* row
        cdef double running, largest = 0, mean = sample_mean(sample) if sample.centred else 0
        memset(above, 0, n_cols * sizeof(double))
        for x in range(1, self.grid.rows.strips * side + 1):
            length = 0
            if x <= n_rows:
                length = x if sample.mirrored else n_cols
                row = sample.values + sample.row_offsets[n_rows - x]
                running = 0
                for y in range(n_cols):
                    running += row[sample.cols[n_cols - 1 - y]] - mean
                    above[y] += running
            for band in range(self._tiles_in((x - 1) // side)):
                out = self.cell(x, band * side + 1)
                count = max(0, min(side, length - band * side))
                for y in range(count):
                    out[y] = above[band * side + y]
                    largest = max(fabs(out[y]), largest)
                for y in range(count, side):
                    out[y] = NAN
        self.largest_sum = largest
        self.centring = fabs(mean) * n_rows * n_cols

    cdef inline Py_ssize_t _tiles_in(self, Py_ssize_t strip) noexcept nogil:
        return strip + 1 if self.grid.mirrored else self.bands

    cdef inline double* _tile(self, Py_ssize_t strip, Py_ssize_t band) noexcept nogil:
        cdef Py_ssize_t before = strip * self.bands
        if self.grid.mirrored:
            before = strip * (strip + 1) // 2
        return self.sums.data + (before + band) * self.grid.side * self.grid.side

    cdef inline double* cell(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        cdef Py_ssize_t side = self.grid.side
        return self._tile((x - 1) // side, (y - 1) // side) + (x - 1) % side * side + (y - 1) % side

    cdef inline void _set_line(self, Py_ssize_t index, double wake, double rate=0) noexcept nogil:
        """A tile's slack is at least rate · (λ − wake)."""
        self.grid.rate[index] = max(rate, 1e-100)
        self.grid.debt[index] = self.grid.rate[index] * wake

    cdef inline bint _is_awake(self, Py_ssize_t index, double bar) noexcept nogil:
        return self.grid.debt[index] > self.grid.rate[index] * bar

    cdef inline Py_ssize_t _next_awake(
        self, Py_ssize_t k, Py_ssize_t count, double bar
    ) noexcept nogil:
        """The tile that will probably be scanned after the list's k-th."""
        while k + 1 < count:
            k += 1
            if self._is_awake(self.awake[k], bar):
                break
        return self.awake[k]

    cdef inline double* _tile_at(self, int index) noexcept nogil:
        cdef int stride = self.grid.rows.stride
        return self._tile(index // stride, index % stride)

    cdef inline Hit _scan(
        self, int index, int following, double level, double tolerance, bint locate
    ) noexcept nogil:
        cdef int stride = self.grid.rows.stride
        return scan_tile(&self.grid, index // stride, index % stride, self._tile_at(index),
                         self._tile_at(following), self.target, self.direction, level, tolerance,
                         locate)

    cdef inline Axis* _second_axis(self) noexcept nogil:
        return &self.grid.rows if self.grid.mirrored else &self.grid.cols

    cdef double add(self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot) noexcept nogil:
        cdef double* cell = self.cell(x, y)
        cdef double value = cell[0]
        cell[0] = NAN
        insert_point(&self.grid.rows, x, y, slot, self.grid.side)
        insert_point(self._second_axis(), y, x, slot, self.grid.side)
        return value

    cdef void remove(
        self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t slot, double value, double level
    ) noexcept nogil:
        self.cell(x, y)[0] = value
        cdef Py_ssize_t side = self.grid.side
        remove_point(&self.grid.rows, x, slot, side)
        remove_point(self._second_axis(), y, slot, side)
        close_slot(&self.grid.rows, slot)
        if not self.grid.mirrored:
            close_slot(&self.grid.cols, slot)
        # The cell comes back with no slack, which its tile's line knows nothing of.
        self._set_line((x - 1) // side * self.grid.rows.stride + (y - 1) // side, level)

    cdef void turn(self, const double* delta, double level) noexcept nogil:
        sweep_axis(&self.grid, &self.grid.rows, delta, self.grid.change)
        if not self.grid.mirrored:
            sweep_axis(&self.grid, &self.grid.cols, delta, NULL)
        loosen_tiles(&self.grid, delta, level)

    cdef void rebuild(self) noexcept nogil:
        sweep_axis(&self.grid, &self.grid.rows, self.target, self.grid.fit)
        sweep_axis(&self.grid, &self.grid.rows, self.direction, self.grid.slope)

    cdef Hit next_entry(self, double level, double lowest, double tolerance) noexcept nogil:
        cdef Hit hit, best = Hit(key=lowest, slack=0, x=0, y=0)
        cdef Py_ssize_t k, index, count, best_index = -1
        cdef double horizon, bar, rate, reach = self.stride_guess
        # Look a short way ahead first: a near hit spares the tiles that wake after it.
        while True:
            horizon = max(level * (1 - reach), 0)
            bar = max(horizon, best.key)
            count = list_awake(&self.grid, min(bar, level * (1 - TIE)), self.awake)
            for k in range(count):
                index = self.awake[k]
                if not self._is_awake(index, bar):
                    continue
                hit = self._scan(index, self._next_awake(k, count, bar), level, tolerance, False)
                # Slack is concave in λ, so the chord down to the first hit stays under it.
                rate = hit.slack / (level - hit.key) if hit.key < level else 0
                self._set_line(index, min(hit.key, level), rate)
                if hit.key > best.key:
                    best, best_index = hit, index
                    bar = max(horizon, min(best.key, level * (1 - TIE)))
            if best.key >= horizon:
                break
            reach *= 3
        if best_index >= 0 and best.x == 0:
            best = self._scan(best_index, best_index, level, tolerance, True)
        reach = max(1 - best.key / level, 100 * TIE)
        self.stride_guess += 0.1 * (reach - self.stride_guess)
        return best


cdef double sample_mean(const Sample* sample) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef double row_total, total = 0
    for i in range(sample.n_rows):
        row_total = 0
        for j in range(sample.n_cols):
            row_total += sample.values[sample.row_offsets[i] + sample.cols[j]]
        total += row_total
    return total / (sample.n_rows * sample.n_cols)
