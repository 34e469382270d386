# Scores a run of tokens an order at a time. This file has the compact form's way, and probing.pxd the binary form's.
#
# `advance` must finish one word before it can look up the next. Here all the bigrams of a window of text are looked up
# together, then the trigrams whose contexts were found, and so on, so that their cache misses overlap even within one
# sentence. The weights are added in the order that `advance` has, and give the same bits.

from libc.stdint cimport uint8_t, uint32_t

from quintet_ext.lm.backoff cimport Automaton
from quintet_ext.lm.compact_trie cimport (
    MAX_BATCH, MAX_ORDER, NOWHERE, backoff_at, find_children, log_prob_at, prefetch_weights
)
from quintet_ext.lm.probing cimport score_hashed


cdef struct Window:
    # By order and position, the place of the n-gram that ends there, or NOWHERE.
    uint32_t found[MAX_ORDER + 1][MAX_BATCH]
    uint8_t lengths[MAX_BATCH]  # Of the longest of them.
    size_t size


cdef inline void match_compact(const Automaton* lm, Window* window) noexcept nogil:
    cdef uint32_t ranks[MAX_BATCH]
    cdef const uint32_t* keys = window.found[1]
    cdef int n
    for n in range(2, lm.order + 1):
        window.found[n][0] = NOWHERE
        find_children(
            lm.orders[n - 1], lm.orders[n], &window.found[n - 1][1], keys, window.size - 1, &window.found[n][1],
            &ranks[1]
        )
        ranks[0], keys = NOWHERE, ranks


cdef inline void find_lengths(const Automaton* lm, Window* window) noexcept nogil:
    cdef size_t at
    cdef int n
    for at in range(window.size):
        window.lengths[at] = 0
    for n in range(1, lm.order + 1):
        for at in range(window.size):
            window.lengths[at] = n if window.found[n][at] != NOWHERE else window.lengths[at]
    for at in range(window.size):
        if window.lengths[at]:
            prefetch_weights(lm.orders[window.lengths[at]], window.found[window.lengths[at]][at])


cdef inline float log_prob_in(const Automaton* lm, const Window* window, size_t at) noexcept nogil:
    cdef int length = window.lengths[at], n = min(window.lengths[at - 1], lm.order - 1)
    cdef float total = 0
    cdef uint32_t found
    if length == 0:
        return 0
    while n >= length:
        found = window.found[n][at - 1]
        if found != NOWHERE:
            total += backoff_at(lm.orders[n], found)
        n -= 1
    return total + log_prob_at(lm.orders[length], window.found[length][at])


cdef inline void score_compact(
    const Automaton* lm, const uint32_t* tokens, size_t count, float* log_probs, uint8_t* lengths
) noexcept nogil:
    cdef Window window
    cdef size_t done = 1, start, at
    while done < count:
        start = done - min(done, <size_t>lm.order)
        window.size = min(count - start, <size_t>MAX_BATCH)
        for at in range(window.size):
            window.found[1][at] = tokens[start + at]
        match_compact(lm, &window)
        find_lengths(lm, &window)
        for at in range(done - start, window.size):
            log_probs[start + at], lengths[start + at] = log_prob_in(lm, &window, at), window.lengths[at]
        done = start + window.size


cdef inline void score_tokens(
    const Automaton* lm, const uint32_t* tokens, size_t count, float* log_probs, uint8_t* lengths
) noexcept nogil:
    """Scores the tokens after the first. Each is a word of the model, or NOWHERE, which no n-gram reaches across."""
    if lm.orders:
        score_compact(lm, tokens, count, log_probs, lengths)
    else:
        score_hashed(lm, tokens, count, log_probs, lengths)
