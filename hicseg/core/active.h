/* Inner loops over the active variables' coefficients. Their arrays are 0 in the padding. */
#include "vector.h"

/* A bound on every entry of X'X target. */
KERNEL double fit_bound(const double *restrict xs, const double *restrict ys,
                        const double *restrict target, ptrdiff_t count)
{
    double sums[LANES] = {0};
    for (ptrdiff_t k = 0; k < count; k += LANES)
        EACH_LANE sums[lane] += fabs(target[k + lane]) * ys[k + lane] * xs[k + lane];
    return SUM_LANES(sums);
}

/* Of up to MASK_BITS variables, those whose target is not clearly of their sign, and which are
   on trial or reach 0 by lambda = `now` or before lambda = `later`. */
KERNEL Mask may_leave(const double *restrict signs, const double *restrict target,
                      const double *restrict direction, const double *restrict feasible,
                      ptrdiff_t count, double clear, double now, double later)
{
    Mask bits[LANES] = {0};
    for (ptrdiff_t k = 0; k < count; k += LANES)
        EACH_LANE {
            const double aim = signs[k + lane] * target[k + lane];
            const double pace = signs[k + lane] * direction[k + lane];
            const int near = (feasible[k + lane] >= 0) | (aim <= now * pace) | (aim < later * pace);
            bits[lane] |= BIT_IF(near & (aim <= clear), k, lane);
        }
    return SUM_LANES(bits) & first_bits(count);
}

/* Adds multiples of `delta` to the target and the direction; it becomes the direction's change. */
KERNEL void shift_both(double *restrict target, double *restrict direction, double *restrict delta,
                       ptrdiff_t count, double to_target, double to_direction)
{
    for (ptrdiff_t k = 0; k < count; k += LANES)
        EACH_LANE {
            target[k + lane] += to_target * delta[k + lane];
            direction[k + lane] += delta[k + lane] *= to_direction;
        }
}
