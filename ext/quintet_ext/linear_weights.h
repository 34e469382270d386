// Sums the weights of a classifier of at most four classes, with one load and no branch for each feature.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "simd.h"

namespace quintet {

constexpr size_t BUCKET_SLOTS = 4;

inline size_t bucket_start(uint64_t key, uint64_t buckets) { return ((key >> 32) * buckets >> 32) * BUCKET_SLOTS; }

// Never zero, which is what a free slot holds.
inline uint64_t key_check(uint64_t key) { return (key & 0xFFFF) | 1; }

// A slot is four 16-bit lanes: the check of its key, then the weights of classes 1 to 3 less that of class 0.
[[maybe_unused]] QUINTET_CLONES static void sum_narrow(const uint64_t* slots, uint64_t buckets, const uint64_t* keys,
                                                       size_t count, int32_t* scores) {
    typedef uint64_t Bucket __attribute__((vector_size(8 * BUCKET_SLOTS)));
    typedef uint16_t Lanes __attribute__((vector_size(8 * BUCKET_SLOTS)));
    Lanes sums = {};
    for (size_t at = 0; at < count; ++at) {
        Bucket bucket;
        std::memcpy(&bucket, slots + bucket_start(keys[at], buckets), sizeof bucket);
        bucket ^= key_check(keys[at]);
        sums += (Lanes)(bucket & (Bucket)((bucket & 0xFFFF) == 0));
    }
    for (int lane = 0; lane < 4; ++lane)
        scores[lane] = static_cast<int16_t>(sums[lane] + sums[lane + 4] + sums[lane + 8] + sums[lane + 12]);
}

}  // namespace quintet
