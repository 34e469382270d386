cimport cython
from libc.stdint cimport uint32_t
from libcpp.string cimport string
from libcpp.vector cimport vector


@cython.final
cdef class IdTable:
    cdef string _names  # Each follows a zero byte.
    cdef vector[uint32_t] _starts  # Of each name, in the order in which they were added.
    cdef vector[uint32_t] _slots  # Numbers of names, counted from 1, or 0. Its size is a power of two.

    cdef uint32_t number(self, const char* name) noexcept
    cdef bint insert(self, const char* name) except -1
    cdef inline const char* _name(self, size_t index) noexcept
    cdef inline uint32_t* _slot(self, const char* name) noexcept
