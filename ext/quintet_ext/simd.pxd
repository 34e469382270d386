cdef extern from "simd.h" nogil:
    void prefetch "quintet_prefetch"(const void* address) noexcept
