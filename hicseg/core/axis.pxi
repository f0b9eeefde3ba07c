# The active variables along one axis of the tiles, sorted and grouped by strip.

cdef extern from "core/tiles.h" nogil:
    ctypedef struct Point:
        double along, across, bend, depth, gap, farthest
        int tile, slot

    ctypedef struct Axis:
        Point* points
        Py_ssize_t* first
        Py_ssize_t strips, stride
        double* kinks


cdef inline double kink_height(Py_ssize_t position, Py_ssize_t side) noexcept nogil:
    cdef double inside = position % side
    return inside * (side - inside) / side


cdef void link_strip(Axis* axis, Py_ssize_t strip, Py_ssize_t side) noexcept nogil:
    """Set what a point knows of those below it."""
    cdef Py_ssize_t p
    cdef double below = strip * side, farthest = 0
    for p in range(axis.first[strip], axis.first[strip + 1]):
        farthest = max(axis.points[p].across, farthest)
        axis.points[p].gap, axis.points[p].farthest = axis.points[p].along - below, farthest
        below = axis.points[p].along


cdef void insert_point(
    Axis* axis, Py_ssize_t along, Py_ssize_t across, Py_ssize_t slot, Py_ssize_t side
) noexcept nogil:
    cdef Py_ssize_t later, strip = (along - 1) // side, at = axis.first[strip]
    while at < axis.first[strip + 1] and axis.points[at].along <= along:
        at += 1
    memmove(axis.points + at + 1, axis.points + at, (axis.first[axis.strips] - at) * sizeof(Point))
    axis.points[at] = Point(
        along=along,
        across=across,
        bend=kink_height(along, side) * kink_height(across, side),
        depth=<double>((strip + 1) * side - along) / side,
        gap=0,
        farthest=0,
        tile=(across - 1) // side,
        slot=slot,
    )
    for later in range(strip + 1, axis.strips + 1):
        axis.first[later] += 1
    link_strip(axis, strip, side)


cdef void remove_point(Axis* axis, Py_ssize_t along, int slot, Py_ssize_t side) noexcept nogil:
    cdef Py_ssize_t later, strip = (along - 1) // side, at = axis.first[strip]
    while axis.points[at].slot != slot:
        at += 1
    for later in range(strip + 1, axis.strips + 1):
        axis.first[later] -= 1
    memmove(axis.points + at, axis.points + at + 1, (axis.first[axis.strips] - at) * sizeof(Point))
    link_strip(axis, strip, side)


cdef void close_slot(Axis* axis, int slot) noexcept nogil:
    cdef Point* points = axis.points
    cdef Py_ssize_t p
    for p in range(axis.first[axis.strips]):
        points[p].slot -= points[p].slot > slot
