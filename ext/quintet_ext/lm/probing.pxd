# Scores a run of tokens with the binary form of a model, so that the cache misses of all its lookups overlap.
#
# A search starts at each token of a window, and grows its n-gram to the right for as long as the model lists that. The
# searches take turns, in rounds. A turn scans some slots, and compares the node that they name. No branch depends on
# either, so a search whose turn settles nothing goes on in the next round.
#
# Prefetches have loops of their own. One that misses the TLB holds its place in the processor's reorder buffer until
# the page is found, so the fewer instructions lie between them, the more of them overlap.
#
# The weights are added in the order that `advance` has, and give the same bits.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from quintet_ext.base.simd cimport prefetch
from quintet_ext.lm.backoff cimport Automaton, Node, home_slot, key_hash
from quintet_ext.lm.compact_trie cimport NOWHERE


cdef extern from "lm/slot_scan.h" namespace "quintet" nogil:
    const uint32_t SCANNED_SLOTS
    uint32_t first_candidate(const uint32_t* slots, uint32_t start, uint32_t hash, uint32_t mask) noexcept


cdef enum:
    TOGETHER = 256  # Searches that take a step together. What they fetch must stay in the cache.
    MAX_WINDOW = 2048
    MAX_WEIGHTS = 6 * MAX_WINDOW  # A model of a higher order gets a narrower window.


cdef struct Search:
    uint32_t context  # The node that has been found so far,
    uint16_t at       # the position of the word that is to extend it,
    uint16_t order    # and the length that it would then have.
    uint32_t passed   # The slots from the home slot on that earlier turns have ruled out.
    uint32_t slot     # Where this turn's scan starts.
    uint32_t hash     # Its low bits.
    uint32_t node     # The candidate that the scan gave, or 0.
    uint32_t open     # 0 if the scan met a free slot, and else 1.


cdef struct Searches:
    # Weights are held as their bits, so that masks can choose between them.
    uint32_t words[MAX_WINDOW + 1]  # NOWHERE follows the last.
    uint64_t longest[MAX_WINDOW]    # Of the longest n-gram that ends here: its length, above its log probability.
    uint32_t backoffs[MAX_WEIGHTS]  # By order and position, or 0. A turn that finds nothing writes to order 0.
    Search running[MAX_WINDOW]
    size_t size                     # Of the window.


cdef inline uint32_t bits_of(float value) noexcept nogil:
    cdef uint32_t bits
    memcpy(&bits, &value, sizeof(bits))
    return bits


cdef inline float float_of(uint32_t bits) noexcept nogil:
    cdef float value
    memcpy(&value, &bits, sizeof(bits))
    return value


cdef inline void choose_slot(const Automaton* lm, Search* search, uint32_t word) noexcept nogil:
    cdef uint64_t hash = key_hash(search.context, word)
    cdef size_t slot = home_slot(lm, hash) + search.passed
    if slot >= lm.slot_count:
        slot %= lm.slot_count
    search.hash, search.slot = <uint32_t>hash, slot


cdef inline void prefetch_slots(const Automaton* lm, const Search* search) noexcept nogil:
    prefetch(&lm.slots[search.slot])


cdef inline void scan_slots(const Automaton* lm, Search* search) noexcept nogil:
    """Goes no further than the end of the cache line."""
    cdef uint32_t at = search.slot, line = at - at % SCANNED_SLOTS, entry, is_candidate
    if <size_t>line + SCANNED_SLOTS <= lm.slot_count:
        at = line + first_candidate(&lm.slots[line], at - line, search.hash, lm.node_mask)
    entry = lm.slots[at]
    is_candidate = (entry ^ search.hash) <= lm.node_mask
    search.node, search.open = entry & lm.node_mask & -is_candidate, entry != 0
    search.passed += at + 1 - search.slot


cdef inline void prefetch_candidate(const Automaton* lm, const Search* search) noexcept nogil:
    prefetch(&lm.nodes[search.node].context)
    prefetch(&lm.nodes[search.node].backoff)


cdef inline bint compare_node(const Automaton* lm, Searches* window, const Search* search, Search* next) noexcept nogil:
    """Notes the node's weights if it is the one sought. Gives whether the search goes on, as `next`."""
    cdef const Node* node = &lm.nodes[search.node]
    cdef uint32_t at = search.at, order = search.order, backoff = bits_of(node.backoff)
    cdef uint32_t found = (node.context == search.context) & (node.word == window.words[at]), if_found = -found
    cdef uint32_t grows = (backoff != 0) & (order < <uint32_t>lm.order) & (window.words[at + 1] != NOWHERE)
    cdef bint goes_on = (found & grows) | (~found & search.open)
    window.longest[at] = max(window.longest[at], <uint64_t>(order & if_found) << 32 | bits_of(node.log_prob))
    window.backoffs[(order & if_found) * window.size + at] = backoff
    next.context, next.passed = (search.node & if_found) | (search.context & ~if_found), search.passed & ~if_found
    next.at, next.order = at + found, order + found
    return goes_on


cdef inline size_t start_searches(const Automaton* lm, Searches* window) noexcept nogil:
    """Notes the unigrams, and gives the number of searches for bigrams."""
    cdef size_t at, count = 0
    cdef uint32_t node
    memset(&window.backoffs[window.size], 0, lm.order * window.size * sizeof(uint32_t))
    for at in range(window.size):
        prefetch(&lm.nodes[<uint32_t>(window.words[at] + 1)].backoff)
    for at in range(window.size):
        node, window.longest[at] = window.words[at] + 1, 0
        if window.words[at] != NOWHERE:
            window.longest[at] = 1ULL << 32 | bits_of(lm.nodes[node].log_prob)
            window.backoffs[window.size + at] = bits_of(lm.nodes[node].backoff)
            window.running[count].context, window.running[count].passed = node, 0
            window.running[count].at, window.running[count].order = at + 1, 2
            count += window.words[at + 1] != NOWHERE
    return count if lm.order > 1 else 0


cdef inline size_t run_round(const Automaton* model, Searches* window, size_t count) noexcept nogil:
    """Gives the number of searches that go on."""
    cdef Automaton lm = model[0]  # No store can touch a copy, so it stays in registers.
    cdef Search* running = window.running
    cdef size_t kept = 0, first = 0, stop, i
    while first < count:
        stop = min(first + TOGETHER, count)
        for i in range(first, stop):
            choose_slot(&lm, &running[i], window.words[running[i].at])
        for i in range(first, stop):
            prefetch_slots(&lm, &running[i])
        for i in range(first, stop):
            scan_slots(&lm, &running[i])
        for i in range(first, stop):
            prefetch_candidate(&lm, &running[i])
        for i in range(first, stop):
            kept += compare_node(&lm, window, &running[i], &running[kept])
        first = stop
    return kept


cdef inline void add_weights(
    const Automaton* lm, const Searches* window, size_t first, float* log_probs, uint8_t* lengths
) noexcept nogil:
    """For the positions from `first` on: the weights of the histories that lacked the word, then its probability."""
    cdef uint32_t own_lengths[MAX_WINDOW]
    cdef float totals[MAX_WINDOW]
    cdef size_t size = window.size, at
    cdef uint32_t n = lm.order - 1
    for at in range(first, size):
        totals[at], own_lengths[at] = 0, window.longest[at] >> 32
    while n:
        for at in range(first, size):
            totals[at] += float_of(window.backoffs[n * size + at - 1] & -<uint32_t>(n >= own_lengths[at]))
        n -= 1
    for at in range(first, size):
        log_probs[at], lengths[at] = totals[at] + float_of(<uint32_t>window.longest[at]), own_lengths[at]


cdef inline void score_hashed(
    const Automaton* lm, const uint32_t* tokens, size_t count, float* log_probs, uint8_t* lengths
) noexcept nogil:
    """As `score_tokens` of windows.pxd."""
    cdef Searches window
    cdef size_t widest = min(<size_t>MAX_WEIGHTS // (lm.order + 1), <size_t>MAX_WINDOW), done = 1, start, running
    while done < count:
        start = done - min(done, <size_t>lm.order)
        window.size = min(count - start, widest)
        memcpy(window.words, tokens + start, window.size * sizeof(uint32_t))
        window.words[window.size] = NOWHERE
        running = start_searches(lm, &window)
        while running:
            running = run_round(lm, &window, running)
        add_weights(lm, &window, done - start, log_probs + start, lengths + start)
        done = start + window.size
