/* The tiles, and the bounds that spare most of them a scan.

   For weights v on the active points, f(x, y) = sum_k v_k min(x, x_k) min(y, y_k) is bilinear
   between the points' rows and columns. Cut the plane into square tiles. Inside one tile, f is
   the bilinear interpolation of its four corner nodes, plus one kink for each point in the
   tile's strip of rows and one for each point in its strip of columns. */
#ifndef HICSEG_TILES_H
#define HICSEG_TILES_H

#include "vector.h"

#define LARGEST_TILE 256

typedef struct {
    double along, across; /* the coordinate that orders the axis, and the other one */
    double bend;          /* the product of its two kinks' heights, per unit of weight */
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
    double *rate, *wake;  /* a tile's slack is at least rate * (lambda - wake) */
    double *scratch;
} Grid;

/* Fills axis->kinks for the given weights and, unless NULL, `nodes` with f itself. */
KERNEL void sweep_axis(const Grid *grid, const Axis *axis, const double *restrict weights,
                       double *restrict nodes)
{
    const ptrdiff_t stride = axis->stride;
    const double side = (double)grid->side, share = grid->mirrored ? 0.5 : 1.0;
    const double *restrict at = grid->node_at;
    double *restrict above = grid->scratch, *restrict slope = above + stride,
           *restrict unused = slope + stride, *restrict areas = unused + stride;
    double depths[LARGEST_TILE + 2];
    EACH_PADDED(j, stride) above[j] = slope[j] = areas[j] = 0;
    for (ptrdiff_t strip = axis->strips - 1; strip >= 0; strip--) {
        const double top = (double)(strip + 1) * side;
        double *restrict kinks = axis->kinks + strip * stride;
        double *restrict rise = nodes ? nodes + (strip + 1) * stride : unused;
        ptrdiff_t lines = 0, p = axis->first[strip + 1] - 1;
        /* Walk down the strip; areas[line] integrates the slope from its top to that line. */
        while (p >= axis->first[strip]) {
            const double along = axis->points[p].along, across = axis->points[p].across;
            const double weight = share * weights[axis->points[p].slot];
            const double next = --p >= axis->first[strip] ? axis->points[p].along : top - side;
            const double *restrict area = areas + lines * stride;
            if (next == along) {
                EACH_PADDED(j, stride) slope[j] += weight * LESSER(at[j], across);
                continue;
            }
            depths[lines++] = (top - along) / side;
            double *restrict below = areas + lines * stride;
            EACH_PADDED(j, stride) {
                slope[j] += weight * LESSER(at[j], across);
                below[j] = area[j] + (along - next) * slope[j];
            }
        }
        const double *restrict whole = areas + lines * stride;
        for (ptrdiff_t j = 0; j < stride; j += LANES) {
            double largest[LANES] = {0};
            for (ptrdiff_t line = 0; line < lines; line++)
                SIMD for (int lane = 0; lane < LANES; lane++) {
                    double chord = depths[line] * whole[j + lane];
                    double kink = fabs(areas[line * stride + j + lane] - chord);
                    largest[lane] = GREATER(kink, largest[lane]);
                }
            SIMD for (int lane = 0; lane < LANES; lane++) {
                kinks[j + lane] = largest[lane];
                rise[j + lane] = side * above[j + lane] + whole[j + lane];
                above[j + lane] += slope[j + lane];
                slope[j + lane] = 0;
            }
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
        EACH_PADDED(j, stride) extra[j] = 0;
        for (ptrdiff_t j = 0; j < count; j++) {
            const double *kink = cols->kinks + j * cols->stride + strip;
            extra[j] = GREATER(kink[0], kink[1]);
        }
        /* A point inside the tile bends f both ways at once. */
        for (ptrdiff_t p = rows->first[strip]; p < rows->first[strip + 1]; p++)
            extra[rows->points[p].tile] += share * rows->points[p].bend
                                           * fabs(delta[rows->points[p].slot]);
        const double *restrict low = grid->change + strip * stride, *restrict high = low + stride;
        const double *restrict kinks = rows->kinks + strip * stride;
        double *restrict rate = grid->rate + strip * stride,
               *restrict wake = grid->wake + strip * stride;
        EACH_PADDED(j, count) {
            double left = GREATER(fabs(low[j]), fabs(high[j]));
            double right = GREATER(fabs(low[j + 1]), fabs(high[j + 1]));
            double bound = GREATER(left, right) + GREATER(kinks[j], kinks[j + 1]) + extra[j];
            double slack = rate[j] * (lambda - wake[j]);
            rate[j] += bound + 1e-300;
            wake[j] = lambda - slack / rate[j];
        }
    }
}

#endif
