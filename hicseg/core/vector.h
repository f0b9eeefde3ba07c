/* Loops that vectorise, compiled for several instruction sets and chosen at load time.

   Sums run in LANES fixed lanes and the build forbids fused multiply-adds, so every
   instruction set gives the same bits. */
#ifndef HICSEG_VECTOR_H
#define HICSEG_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define LANES 8

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute) \
    && !defined(HICSEG_NO_DISPATCH)
#if __has_attribute(target_clones)
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"))) static
#endif
#endif
#ifndef KERNEL
#define KERNEL static
#endif

/* A helper must be inlined to be compiled for its kernel's instruction set. */
#define INLINED __attribute__((always_inline)) static inline

#define SIMD _Pragma("omp simd")

/* Visits 0 .. count - 1, rounded up to whole vectors: the arrays must be padded. */
#define EACH_PADDED(index, count)                                \
    for (ptrdiff_t start_ = 0; start_ < (count); start_ += LANES) \
        SIMD for (ptrdiff_t index = start_; index < start_ + LANES; index++)

/* A NaN in `a` yields `b`, which is how blanked cells drop out. */
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

#define SUM_LANES(v) (((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])))

static inline ptrdiff_t padded(ptrdiff_t count) { return (count + LANES - 1) / LANES * LANES; }

#endif
