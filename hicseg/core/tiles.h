/* The tiles, and the bounds that spare most of them a scan.

   For weights v on the active points, f(x, y) = sum_k v_k min(x, x_k) min(y, y_k) is bilinear
   between the points' rows and columns. Cut the plane into square tiles. Inside one tile, f is
   the bilinear interpolation of its four corner nodes, plus one kink for each point in the
   tile's strip of rows and one for each point in its strip of columns. */
#ifndef HICSEG_TILES_H
#define HICSEG_TILES_H

#include "vector.h"

#define LARGEST_TILE 256
/* The nodes that a sweep keeps in registers. */
#define GROUP (3 * LANES)

typedef struct {
    double along, across; /* the coordinate that orders the axis, and the other one */
    double bend;          /* the product of its two kinks' heights, per unit of weight */
    double depth;         /* below its strip's top, as a share of the side */
    double gap;           /* down to the next point, or to the strip's bottom */
    double farthest;      /* the largest `across` from here down the strip */
    int tile;             /* which tile of its strip holds it */
    int slot;             /* which active variable it is */
} Point;

typedef struct {
    Point *points;        /* sorted by `along` */
    ptrdiff_t *first;     /* where each strip's points begin */
    ptrdiff_t strips;
    ptrdiff_t stride;     /* padded number of nodes across */
    double *kinks;        /* strips x stride: how far f strays from a straight line */
} Axis;

typedef struct {
    Axis rows, cols;
    ptrdiff_t side;       /* of a tile */
    int mirrored;
    double *node_at;      /* 0, side, 2 side, ... */
    double *fit, *slope;  /* X'X target and X'X direction at the nodes */
    double *change;       /* the latest f at the nodes */
    double *rate, *debt;  /* a tile's slack is at least rate * lambda - debt */
    double *scratch;      /* three rows of nodes */
    double *areas;        /* GROUP values for each point of a strip */
} Grid;

#define EACH_IN_GROUP EACH_LANE_OF(GROUP / LANES)

/* Walks down a strip at GROUP nodes, for the slope of f that its points make, the integral of
   that slope, and how far the integral strays from its chord. */
INLINED void walk_strip(const Point *restrict points, ptrdiff_t count, double share,
                        const double *restrict weights, const double *restrict at,
                        double *restrict areas, double *restrict slopes, double *restrict wholes,
                        double *restrict kinks)
{
    double slope[GROUP / LANES][LANES], area[GROUP / LANES][LANES], kink[GROUP / LANES][LANES];
    EACH_IN_GROUP slope[v][lane] = area[v][lane] = 0;
    for (ptrdiff_t p = count - 1; p >= 0; p--) {
        const double weight = weights[points[p].slot], across = points[p].across;
        const double gap = points[p].gap;
        EACH_IN_GROUP {
            slope[v][lane] += weight * LESSER(at[v * LANES + lane], across);
            areas[p * GROUP + v * LANES + lane] = area[v][lane] += gap * slope[v][lane];
        }
    }
    /* The integral is 0 at the top point, and areas[p] at point p - 1. */
    const double top_depth = count ? points[count - 1].depth : 0;
    EACH_IN_GROUP kink[v][lane] = fabs(top_depth * area[v][lane]);
    for (ptrdiff_t p = 1; p < count; p++) {
        const double depth = points[p - 1].depth;
        EACH_IN_GROUP {
            const double stray = fabs(depth * area[v][lane] - areas[p * GROUP + v * LANES + lane]);
            kink[v][lane] = GREATER(stray, kink[v][lane]);
        }
    }
    EACH_IN_GROUP {
        slopes[v * LANES + lane] = share * slope[v][lane];
        wholes[v * LANES + lane] = share * area[v][lane];
        kinks[v * LANES + lane] = share * kink[v][lane];
    }
}

/* Fills axis->kinks for the given weights and, unless NULL, `nodes` with f itself. */
KERNEL void sweep_axis(const Grid *grid, const Axis *axis, const double *restrict weights,
                       double *restrict nodes)
{
    const ptrdiff_t stride = axis->stride;
    const double side = (double)grid->side, share = grid->mirrored ? 0.5 : 1.0;
    double *restrict above = grid->scratch, *restrict slopes = above + stride,
           *restrict wholes = slopes + stride;
    EACH_PADDED(j, stride) above[j] = 0;
    for (ptrdiff_t strip = axis->strips - 1; strip >= 0; strip--) {
        const ptrdiff_t count = axis->first[strip + 1] - axis->first[strip];
        const Point *points = axis->points + axis->first[strip];
        const double farthest = count ? points[count - 1].farthest : 0;
        double *restrict kinks = axis->kinks + strip * stride;
        ptrdiff_t left = 0;
        do {
            walk_strip(points, count, share, weights, grid->node_at + left, grid->areas,
                       slopes + left, wholes + left, kinks + left);
            left += GROUP;
        } while (left < stride && grid->node_at[left - 1] < farthest);
        /* Past the farthest point, every node is like the last one. */
        const double slope = slopes[left - 1], whole = wholes[left - 1], kink = kinks[left - 1];
        for (; left < stride; left += LANES)
            EACH_LANE {
                slopes[left + lane] = slope;
                wholes[left + lane] = whole;
                kinks[left + lane] = kink;
            }
        if (nodes) EACH_PADDED(j, stride) {
            nodes[(strip + 1) * stride + j] = side * above[j] + wholes[j];
            above[j] += slopes[j];
        }
    }
    if (nodes)
        for (ptrdiff_t strip = 1; strip < axis->strips; strip++)
            EACH_PADDED(j, stride) nodes[(strip + 1) * stride + j] += nodes[strip * stride + j];
}

/* The direction changed by `delta` at `lambda`, and both axes were swept with it: updates the
   nodes, and lets each tile's slack shrink faster by a bound on |X'X delta| in that tile. */
KERNEL void loosen_tiles(const Grid *grid, const double *restrict delta, double lambda)
{
    const Axis *rows = &grid->rows, *cols = grid->mirrored ? rows : &grid->cols;
    const ptrdiff_t stride = rows->stride;
    const double share = grid->mirrored ? 0.5 : 1.0;
    double *restrict extra = grid->scratch;
    EACH_PADDED(k, (rows->strips + 1) * stride) {
        grid->slope[k] += grid->change[k];
        grid->fit[k] += lambda * grid->change[k];
    }
    for (ptrdiff_t strip = 0; strip < rows->strips; strip++) {
        const ptrdiff_t count = grid->mirrored ? strip + 1 : cols->strips;
        const double *kink = cols->kinks + strip;
        UNROLLED for (ptrdiff_t j = 0; j < count; j++, kink += cols->stride)
            extra[j] = GREATER(kink[0], kink[1]);
        /* A point inside the tile bends f both ways at once. */
        for (ptrdiff_t p = rows->first[strip]; p < rows->first[strip + 1]; p++)
            extra[rows->points[p].tile] += share * rows->points[p].bend
                                           * fabs(delta[rows->points[p].slot]);
        const double *restrict low = grid->change + strip * stride, *restrict high = low + stride;
        const double *restrict kinks = rows->kinks + strip * stride;
        double *restrict rate = grid->rate + strip * stride,
               *restrict debt = grid->debt + strip * stride;
        EACH_PADDED(j, count) {
            double left = GREATER(fabs(low[j]), fabs(high[j]));
            double right = GREATER(fabs(low[j + 1]), fabs(high[j + 1]));
            double bound = GREATER(left, right) + GREATER(kinks[j], kinks[j + 1]) + extra[j];
            rate[j] += bound;
            debt[j] += bound * lambda;
        }
    }
}

/* Lists the tiles whose line reaches 0 above `bar`, and returns their number. */
KERNEL ptrdiff_t list_awake(const Grid *grid, double bar, ptrdiff_t *restrict awake)
{
    const ptrdiff_t tiles = grid->rows.strips * grid->rows.stride;
    ptrdiff_t count = 0;
    for (ptrdiff_t first = 0; first < tiles; first += MASK_BITS) {
        const double *rate = grid->rate + first, *debt = grid->debt + first;
        const ptrdiff_t length = LESSER(tiles - first, MASK_BITS);
        Mask bits[LANES] = {0};
        for (ptrdiff_t k = 0; k < length; k += LANES)
            EACH_LANE bits[lane] |= BIT_IF(debt[k + lane] > rate[k + lane] * bar, k, lane);
        for (Mask mask = SUM_LANES(bits); mask;) awake[count++] = first + pop_lowest(&mask);
    }
    return count;
}

#endif
