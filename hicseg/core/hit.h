/* What a search for the next variable returns. */
#ifndef HICSEG_HIT_H
#define HICSEG_HIT_H

#include <stddef.h>

typedef struct {
    double key;           /* lambda at entry; above the current lambda if it is due now */
    double slack;         /* the least lambda - |correlation| in a tile; a sweep leaves it 0 */
    ptrdiff_t x, y;
} Hit;

#endif
