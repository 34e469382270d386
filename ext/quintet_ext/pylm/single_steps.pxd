# `advance` of lm/backoff.pxd, with the same bits, for queries to the binary form that come one at a time.
#
# A lookup is two cache misses in a row, the slot and then the node, and such a query has no others to overlap with. So
# it looks the word up after all the suffixes of its state at once. What that finds are the suffixes of the next state,
# which are kept, since that state usually comes back in the next query. Nodes that were found are also copied to a
# direct-mapped cache, which is fetched together with the slots, and so spares a recurring n-gram the second miss.

from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from quintet_ext.base.simd cimport prefetch
from quintet_ext.lm.backoff cimport NO_HISTORY, Automaton, Node, State, Step, find_node, is_state
from quintet_ext.lm.compact_trie cimport MAX_ORDER
from quintet_ext.lm.probing cimport SCANNED_SLOTS, Search, choose_slot, prefetch_candidate, prefetch_slots, scan_slots


cdef extern from "base/large_pages.h" nogil:
    void reserve_large "quintet_reserve_large"[Item](vector[Item]& items, size_t count) except +


cdef enum:
    MAX_CACHED = 1 << 19  # 10 MB.


cdef struct Walk:
    # A state and all its suffixes that are states, by falling length. The first is NO_HISTORY if there are none.
    State suffixes[MAX_ORDER + 1]
    float backoffs[MAX_ORDER + 1]
    size_t size
    Search searches[MAX_ORDER]  # For the word after each of them.
    vector[Node] cache          # A power of two long. In these copies, `shorter` holds the node's own number.


cdef inline int allocate_cache(const Automaton* lm, Walk* walk) except -1:
    cdef size_t size = 1
    while size < min(lm.slot_count, <size_t>MAX_CACHED):
        size *= 2
    reserve_large(walk.cache, size)
    walk.cache.resize(size)
    return 0


cdef inline void move_to(const Automaton* lm, Walk* walk, State state) noexcept nogil:
    walk.size, walk.suffixes[0] = 0, NO_HISTORY
    while state != NO_HISTORY and walk.size < <size_t>MAX_ORDER:
        walk.suffixes[walk.size], walk.backoffs[walk.size] = state, lm.nodes[state].backoff
        state, walk.size = lm.nodes[state].shorter, walk.size + 1


cdef inline Node* cached(Walk* walk, const Search* search) noexcept nogil:
    return &walk.cache[search.hash & (walk.cache.size() - 1)]


cdef inline bint is_sought(const Node* node, const Search* search, uint32_t word) noexcept nogil:
    return node.context == search.context and node.word == word


cdef inline void begin_step(const Automaton* lm, Walk* walk, uint32_t word) noexcept nogil:
    """Only prefetches, so it is safe even if the model's file has been cut short."""
    cdef Search* search
    cdef size_t i
    for i in range(walk.size):
        search = &walk.searches[i]
        search.context, search.passed = walk.suffixes[i], 0
        choose_slot(lm, search, word)
        prefetch_slots(lm, search)
        prefetch(&lm.slots[min(<size_t>search.slot + SCANNED_SLOTS - 1, lm.slot_count - 1)])  # For a long run.
        prefetch(&cached(walk, search).context)
        prefetch(&cached(walk, search).backoff)
    prefetch(&lm.nodes[word + 1].backoff)


cdef inline Step finish_step(const Automaton* lm, Walk* walk, uint32_t word) noexcept nogil:
    cdef size_t count = walk.size, i
    cdef Step step = Step(0, NO_HISTORY, 0)
    cdef Search* search
    cdef Node* copy
    cdef uint32_t node
    for i in range(count):
        search = &walk.searches[i]
        search.open = True
        if not is_sought(cached(walk, search), search, word):
            scan_slots(lm, search)
            prefetch_candidate(lm, search)
    walk.size = 0
    for i in range(count):
        search = &walk.searches[i]
        copy = cached(walk, search)
        if not is_sought(copy, search, word):
            node = find_node(lm, search.context, word) if search.open else 0
            if node == 0:
                if step.node == 0:
                    step.log_prob += walk.backoffs[i]
                continue
            copy[0] = lm.nodes[node]
            copy.shorter = node
        note_match(lm, walk, &step, copy.shorter, copy)
    note_match(lm, walk, &step, word + 1, &lm.nodes[word + 1])
    step.state = walk.suffixes[0] = walk.suffixes[0] if walk.size else <State>NO_HISTORY
    return step


cdef inline void note_match(
    const Automaton* lm, Walk* walk, Step* step, uint32_t number, const Node* node
) noexcept nogil:
    """Matches come by falling length. The first gives the probability."""
    if step.node == 0:
        step.node, step.log_prob = number, step.log_prob + node.log_prob
    walk.suffixes[walk.size], walk.backoffs[walk.size] = number, node.backoff
    walk.size += number < lm.state_limit and is_state(node) and walk.size < <size_t>MAX_ORDER
