/* Loops that vectorise, compiled for several instruction sets and chosen at load time.

   Sums run in LANES fixed lanes and the build forbids fused multiply-adds, so every
   instruction set gives the same bits. */
#ifndef HICSEG_VECTOR_H
#define HICSEG_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define LANES 8

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute) \
    && !defined(HICSEG_NO_DISPATCH)
#if __has_attribute(target_clones)
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"))) static
#define HAS_WIDE_VECTORS __builtin_cpu_supports("avx512f")
#endif
#endif
#ifndef KERNEL
#define KERNEL static
#define HAS_WIDE_VECTORS 0
#endif

/* A helper must be inlined to be compiled for its kernel's instruction set. */
#define INLINED __attribute__((always_inline)) static inline

#define SIMD _Pragma("omp simd")
#define UNROLLED _Pragma("GCC unroll 4")

#define EACH_LANE SIMD for (int lane = 0; lane < LANES; lane++)
/* The same for vectors v = 0 .. count - 1, unrolled so that small arrays stay in registers. */
#define EACH_LANE_OF(count) UNROLLED for (int v = 0; v < (count); v++) EACH_LANE

/* Visits 0 .. count - 1, rounded up to whole vectors: the arrays must be padded. */
#define EACH_PADDED(index, count)                                \
    for (ptrdiff_t start_ = 0; start_ < (count); start_ += LANES) \
        SIMD for (ptrdiff_t index = start_; index < start_ + LANES; index++)

static const double ONE_UP[LANES] = {1, 2, 3, 4, 5, 6, 7, 8};

/* A NaN in `a` yields `b`, which is how blanked cells drop out. */
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

#define SUM_LANES(v) (((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])))
#define MAX_LANES(v)                                               \
    GREATER(GREATER(GREATER(v[0], v[4]), GREATER(v[2], v[6])), \
            GREATER(GREATER(v[1], v[5]), GREATER(v[3], v[7])))

static inline ptrdiff_t padded(ptrdiff_t count) { return (count + LANES - 1) / LANES * LANES; }

/* A set of up to MASK_BITS indices: a test that few values pass costs no branch for each. */
typedef uint64_t Mask;
#define MASK_BITS 64

static const Mask LANE_BIT[LANES] = {1, 2, 4, 8, 16, 32, 64, 128};

#define BIT_IF(test, first, lane) (-(Mask)(test) & LANE_BIT[lane] << (first))

static inline Mask first_bits(ptrdiff_t count) { return ~(Mask)0 >> (MASK_BITS - count); }

static inline ptrdiff_t pop_lowest(Mask *mask)
{
    const ptrdiff_t lowest = __builtin_ctzll(*mask);
    *mask &= *mask - 1;
    return lowest;
}

/* Which of 1 to MASK_BITS padded values are at least `bar`. */
INLINED Mask at_least(const double *values, ptrdiff_t count, double bar)
{
    Mask bits[LANES] = {0};
    for (ptrdiff_t k = 0; k < count; k += LANES)
        EACH_LANE bits[lane] |= BIT_IF(values[k + lane] >= bar, k, lane);
    return SUM_LANES(bits) & first_bits(count);
}

#endif
