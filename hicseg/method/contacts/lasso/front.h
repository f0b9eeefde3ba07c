/* The normal equations of a set of domains, solved by the frontal method (Irons 1970).

   Domains are eliminated in the order of their ends. Those still to come that overlap the one in
   hand all hold its last bin, so they overlap each other: they form a small dense front, and the
   factor has no fill. */
#include "core/vector.h"

typedef struct {
    int32_t first, last; /* bins */
    int32_t slot;        /* in the front */
    int32_t width;       /* of the front, padded, when it was eliminated */
    int32_t joining;     /* the first unknown that joins the front with this one's turn, or -1 */
    int32_t next;        /* the next one that joins at the same turn as this one */
    double value;        /* the right-hand side, and then the solution */
    double held;         /* what it keeps if it is a combination of the earlier ones */
} Unknown;

/* A pivot that is this small a share of its diagonal entry marks a dependent column. */
#define DEPENDENT 1e-10

/* `work` has room for (room + 3) * room numbers, `starts` for `room`, and `factor` for each
   unknown's width; no front is larger than `room`, a multiple of LANES. */
KERNEL void solve_front(Unknown *restrict unknowns, ptrdiff_t count, const double *restrict gram,
                        ptrdiff_t stride, double slack, ptrdiff_t room, double *work,
                        int32_t *restrict starts, double *restrict factor)
{
    double *restrict column = work, *restrict carried = work + room;
    double *restrict taken = work + 2 * room, *updates = work + 3 * room;
    ptrdiff_t top = 0;
    memset(work, 0, (room + 3) * room * sizeof(double));
    for (ptrdiff_t k = 0; k < count; k++) {
        Unknown *own = &unknowns[k];
        ptrdiff_t slot = 0;
        for (int32_t m = own->joining; m >= 0; m = unknowns[m].next) {
            while (taken[slot]) slot++;
            taken[slot] = 1;
            starts[slot] = unknowns[m].first;
            unknowns[m].slot = slot;
            top = GREATER(top, slot + 1);
        }
        const ptrdiff_t width = own->width = padded(top), span = own->last - own->first;
        const double *shared = gram + own->last;
        double *row = updates + own->slot * room;
        const double diagonal = shared[span * stride], pivot = diagonal + row[own->slot];
        const double right = own->value + carried[own->slot];
        const int dependent = !(pivot > DEPENDENT * diagonal);
        const double inverse = dependent ? 0 : 1 / pivot;
        /* Along a dependent column the loss is flat, so a slope sends it as far as it can go. */
        own->value = !dependent             ? right * inverse
                     : fabs(right) <= slack ? own->held
                                            : own->held + right / (DEPENDENT * diagonal);
        taken[own->slot] = 0;
        for (ptrdiff_t c = 0; c < top; c++)
            column[c] = shared[LESSER(span, own->last - starts[c]) * stride];
        EACH_PADDED(c, width) {
            column[c] = (column[c] + row[c]) * taken[c];
            factor[c] = column[c] * inverse;
            carried[c] = (carried[c] - factor[c] * right) * taken[c];
            row[c] = 0;
        }
        while (top && !taken[top - 1]) top--;
        for (ptrdiff_t c = 0; c < width; c += LANES)
            for (ptrdiff_t r = 0; r < top; r++) {
                double *entries = updates + r * room + c;
                EACH_LANE entries[lane] =
                    (entries[lane] - factor[r] * column[c + lane]) * taken[c + lane];
            }
        factor += width;
    }
    for (ptrdiff_t k = count - 1; k >= 0; k--) {
        Unknown *own = &unknowns[k];
        double sums[LANES] = {0};
        factor -= own->width;
        for (ptrdiff_t c = 0; c < own->width; c += LANES)
            EACH_LANE sums[lane] += factor[c + lane] * carried[c + lane];
        carried[own->slot] = own->value -= SUM_LANES(sums);
    }
}
