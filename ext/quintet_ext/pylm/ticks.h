// A clock that is cheap enough for every query.
#pragma once

#include <chrono>
#include <cstdint>

// One to a few ticks a nanosecond. The system's clock waits for all loads in flight, which the cycle counter does not.
inline uint64_t quintet_ticks() {
#ifdef __x86_64__
    return __builtin_ia32_rdtsc();
#else
    return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
#endif
}
