// Looks at many slots of a hash table at once, without a branch. probing.pxd uses it.
#pragma once

#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace quintet {

constexpr uint32_t SCANNED_SLOTS = 16;  // A cache line.

// From `start` on, the first of these slots that is free or equals `hash` above the bits of `mask`; else the last.
inline uint32_t first_candidate(const uint32_t* slots, uint32_t start, uint32_t hash, uint32_t mask) {
    uint32_t candidates = 1 << (SCANNED_SLOTS - 1);
#ifdef __SSE2__
    const __m128i low = _mm_set1_epi32(mask), wanted = _mm_set1_epi32(hash | mask);
    const auto four = [&](int first) {
        const __m128i own = _mm_loadu_si128(reinterpret_cast<const __m128i*>(slots + first));
        return _mm_or_si128(_mm_cmpeq_epi32(own, _mm_setzero_si128()), _mm_cmpeq_epi32(_mm_or_si128(own, low), wanted));
    };
    const __m128i all = _mm_packs_epi16(_mm_packs_epi32(four(0), four(4)), _mm_packs_epi32(four(8), four(12)));
    candidates |= _mm_movemask_epi8(all);
#else
    for (uint32_t at = 0; at < SCANNED_SLOTS; ++at)
        candidates |= uint32_t((slots[at] == 0) | ((slots[at] ^ hash) <= mask)) << at;
#endif
    return __builtin_ctz(candidates >> start << start);
}

}  // namespace quintet
