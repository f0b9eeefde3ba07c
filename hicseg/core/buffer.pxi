from libc.stdlib cimport calloc, free


@cython.final
cdef class Buffer:
    """Zeroed doubles on a cache line's boundary, freed with the object."""

    cdef void* block
    cdef double* data
    cdef Py_ssize_t size

    def __dealloc__(self):
        free(self.block)

    cdef double* reserve(self, Py_ssize_t size, Py_ssize_t keep) except NULL nogil:
        """Room for `size` values. Growing keeps the first `keep` and zeroes the rest."""
        if size <= self.size and self.data != NULL:
            return self.data
        # Kernels may read one vector past the end.
        cdef void* block = calloc(size + 3 * LANES, sizeof(double))
        if block == NULL:
            with gil:
                raise MemoryError()
        cdef double* data = <double*>((<size_t>block + 63) // 64 * 64)
        if keep:
            memcpy(data, self.data, keep * sizeof(double))
        free(self.block)
        self.block, self.data, self.size = block, data, size
        return data

    cdef double* zeroed(self, Py_ssize_t size) except NULL nogil:
        if size <= self.size and self.data != NULL:
            memset(self.data, 0, size * sizeof(double))
        return self.reserve(size, 0)


cdef inline double* take(double** free_space, Py_ssize_t count) noexcept nogil:
    free_space[0] += count
    return free_space[0] - count
