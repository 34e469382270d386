// Portable speed: a function marked QUINTET_CLONES is compiled with and without AVX2, and the loader picks one.
#pragma once

#if defined(__x86_64__) && defined(__linux__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && __has_include(<gnu/libc-version.h>)
#define QUINTET_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define QUINTET_CLONES
#endif

// A part of such a function: inlined, it is compiled with the instructions of each clone.
#define QUINTET_KERNEL inline __attribute__((always_inline))

// Without the empty statement, GCC takes a function that only prefetches to be pure, and deletes calls to it.
inline void quintet_prefetch(const void* address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}
