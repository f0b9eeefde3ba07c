# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The compressed streams of HDF5 chunks. _inflate.pyi describes the functions.

A cooler's chunk inflates in some microseconds, and a thread that came back for the GIL after each
would mostly wait. So one call inflates many, through the C library inside the zlib-ng package,
where that can be reached.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

import ctypes

from zlib_ng import zlib_ng

cdef enum:
    OK = 0
    STREAM_END = 1
    FINISH = 4


# zng_stream of zlib-ng 2. The library refuses one of another version or size.
cdef struct Stream:
    const uint8_t* next_in
    uint32_t avail_in
    size_t total_in
    uint8_t* next_out
    uint32_t avail_out
    size_t total_out
    void* internal[5]
    int data_type
    uint32_t adler
    unsigned long reserved

ctypedef int32_t (*Begin)(Stream*, const char*, int32_t) noexcept nogil
ctypedef int32_t (*Inflate)(Stream*, int32_t) noexcept nogil
ctypedef int32_t (*Finish)(Stream*) noexcept nogil

cdef Begin begin = NULL
cdef Inflate inflate = NULL
cdef Finish reset = NULL, end = NULL


cdef void* _address(library, name) except? NULL:
    return <void*><size_t>ctypes.cast(getattr(library, name), ctypes.c_void_p).value


cdef bint _open(Stream* stream) noexcept nogil:
    memset(stream, 0, sizeof(Stream))
    return begin(stream, "2", sizeof(Stream)) == OK


def find_library():
    global begin, inflate, reset, end
    cdef Stream stream
    try:
        library = ctypes.CDLL(zlib_ng.__file__)
        inflate = <Inflate>_address(library, "zng_inflate")
        reset = <Finish>_address(library, "zng_inflateReset")
        end = <Finish>_address(library, "zng_inflateEnd")
        begin = <Begin>_address(library, "zng_inflateInit_")
    except (AttributeError, OSError):
        return False
    return _open(&stream) and end(&stream) == OK


def inflate_into(
    uint8_t[:, ::1] out, const uint8_t[::1] stored, const int64_t[::1] starts,
    const int64_t[::1] sizes,
):
    cdef Stream stream
    cdef Py_ssize_t k
    cdef bint whole = out.shape[0] == starts.shape[0] == sizes.shape[0] and out.shape[1] >> 32 == 0
    if begin == NULL or not _open(&stream):
        raise MemoryError
    with nogil:
        for k in range(out.shape[0] if whole else 0):
            whole = starts[k] >= 0 and 0 < sizes[k] <= stored.shape[0] - starts[k]
            if whole:
                stream.next_in, stream.avail_in = &stored[starts[k]], <uint32_t>sizes[k]
                stream.next_out, stream.avail_out = &out[k, 0], <uint32_t>out.shape[1]
                whole = inflate(&stream, FINISH) == STREAM_END and stream.avail_out == 0
            if not whole:
                break
            reset(&stream)
        end(&stream)
    if not whole:
        raise ValueError("a chunk does not inflate to its size")


def lzf_size(const uint8_t[::1] stored):
    cdef Py_ssize_t at = 0, size = 0, run
    while at < stored.shape[0]:
        run = stored[at] >> 5
        if run == 0:  # Literal bytes follow.
            size += stored[at] + 1
            at += stored[at] + 2
            continue
        # A copy of earlier bytes. The longest have a second byte for their length.
        if run == 7 and at + 1 < stored.shape[0]:
            at += 1
            run += stored[at]
        size += run + 2
        at += 2
    return size if at == stored.shape[0] else 0
