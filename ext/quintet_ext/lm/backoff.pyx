"""Builds, validates and queries the automaton of a back-off model, which backoff.pxd describes.

`shorter` is the failure link of Aho and Corasick (1975), so a model need not list the suffixes of its n-grams.
"""

cimport cython
from libc.math cimport isfinite, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from quintet_ext.base.simd cimport prefetch
from quintet_ext.lm.compact_trie cimport MAX_ORDER, NOWHERE
from quintet_ext.lm.windows cimport score_tokens

import numpy as np

cdef enum:
    BATCH = 32  # Queries whose cache misses overlap.
    NODE_FIELDS = 5
    PIECE = 1 << 17  # Nodes that one thread links at a time.

MAX_NODES = 2_800_000_000  # With half as many slots again, slot numbers fit in 32 bits.


cdef class NgramTable:
    cdef Automaton automaton(self, int max_order) noexcept nogil:
        """The model, using no n-gram longer than `max_order`; 0 sets no limit. It is valid while the table lives."""
        cdef Automaton lm = self.lm
        if 0 < max_order < <int>self.starts.size() - 2:
            lm.state_limit, lm.order = self.starts[max_order], max_order
        return lm

    cdef int set_orders(self, sizes) except -1:
        if not sizes or len(sizes) > <int>MAX_ORDER or min(sizes) < 0 or 1 + sum(sizes) != self.size:
            raise ValueError("the numbers of n-grams do not add up")
        self.starts = [0, 1]
        for size in sizes:
            self.starts.push_back(self.starts.back() + <size_t>size)
        self.lm.state_limit, self.lm.order = self.starts[len(sizes)], len(sizes)
        return 0

    cdef int check_sentences(self, words, offsets, uint32_t begin) except -1:
        bounds = np.asarray(offsets)
        if np.max(np.asarray(words).view(np.uint32), initial=begin) >= _words(self):
            raise ValueError("a word is not the model's")
        if bounds[0] != 0 or bounds[len(bounds) - 1] != len(words) or (np.diff(bounds) < 0).any():
            raise ValueError("the offsets do not cut the words into sentences")
        return 0

    def advance(self, const uint32_t[:] states, const uint32_t[:] words):
        cdef size_t count = _checked_queries(self, states, words), i
        results = np.empty(count, np.float32), np.empty(count, np.uint32)
        cdef float[::1] log_probs = results[0]
        cdef uint32_t[::1] following = results[1]
        cdef Step step
        with nogil:
            for i in range(count):
                if i + BATCH < count:
                    prefetch_slot(&self.lm, states[i + BATCH], words[i + BATCH])
                    prefetch_node(&self.lm, states[i + BATCH // 2], words[i + BATCH // 2])
                step = advance(&self.lm, states[i], words[i])
                log_probs[i], following[i] = step.log_prob, step.state
        return results

    def score(self, const int32_t[::1] words, const int64_t[::1] offsets, uint32_t begin, int cues, int max_order):
        self.check_sentences(words, offsets, begin)
        cdef size_t count = words.shape[0], sentences = offsets.shape[0] - 1, gap = 1 + max(cues, 0)
        cdef size_t sentence, start, size, moved
        cdef vector[uint32_t] tokens  # Each sentence follows NOWHERE and its cues.
        cdef vector[float] all_log_probs
        cdef vector[uint8_t] all_orders
        results = np.empty(count, np.float32), np.empty(count, np.uint8)
        cdef float[::1] log_probs = results[0]
        cdef uint8_t[::1] orders = results[1]
        cdef Automaton lm = self.automaton(max_order)
        with nogil:
            tokens.assign(count + sentences * gap, begin)
            all_log_probs.resize(tokens.size())
            all_orders.resize(tokens.size())
            for sentence in range(sentences):
                start, size = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
                tokens[start + sentence * gap] = NOWHERE
                if size:
                    memcpy(&tokens[start + (sentence + 1) * gap], &words[start], size * sizeof(uint32_t))
            score_tokens(&lm, tokens.data(), tokens.size(), all_log_probs.data(), all_orders.data())
            for sentence in range(sentences):
                start, size = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
                if size:
                    moved = start + (sentence + 1) * gap
                    memcpy(&log_probs[start], &all_log_probs[moved], size * sizeof(float))
                    memcpy(&orders[start], &all_orders[moved], size)
        return results


@cython.final
cdef class BackoffTable(NgramTable):
    def __init__(self, size_t capacity):
        self.reserve(capacity + 1)
        self.size = 1

    cdef int hold(self, nodes, slots) except -1:
        cdef const uint32_t[:, ::1] node_view = nodes
        cdef const uint32_t[::1] slot_view = slots
        self.node_array, self.slot_array, self.capacity = nodes, slots, len(nodes)
        self.lm.nodes = <Node*>&node_view[0, 0]
        self.lm.slots = <uint32_t*>&slot_view[0]
        self.lm.slot_count = len(slots)
        self.lm.node_mask = (1 << len(slots).bit_length()) - 1
        return 0

    cdef int reserve(self, size_t capacity) except -1:
        if capacity > MAX_NODES:
            raise MemoryError()
        nodes = np.zeros((capacity, NODE_FIELDS), np.uint32)
        if self.size:
            nodes[:self.size] = self.node_array[:self.size]
        self.hold(nodes, np.zeros(capacity * 3 // 2 + 1, np.uint32))
        with nogil:
            self.index(1)
        return 0

    cdef uint32_t append(self, Node node) noexcept nogil:
        """The node must be new, and the table must have capacity for it."""
        self.lm.nodes[self.size] = node
        self.size += 1
        self.index(self.size - 1)
        return self.size - 1

    cdef void index(self, size_t start) noexcept nogil:
        """Enters the nodes from `start` on, and makes their contexts states."""
        cdef Node* nodes = self.lm.nodes
        cdef size_t number
        for number in range(start, self.size):
            if number + BATCH < self.size:
                prefetch_slot(&self.lm, nodes[number + BATCH].context, nodes[number + BATCH].word)
            if nodes[number].context != NO_HISTORY:
                _enter(&self.lm, number)

    @property
    def nodes(self):
        return self.node_array[:self.size]

    @property
    def slots(self):
        return self.slot_array

    def extend(
        self, size_t first_context, const uint32_t[:] context, const uint32_t[:] word, const float[:] log_prob,
        const float[:] backoff
    ):
        cdef size_t start = self.size, count = word.shape[0], i
        if not (context.shape[0] == log_prob.shape[0] == backoff.shape[0] == word.shape[0]):
            raise ValueError("the columns differ in length")
        if start + count > self.capacity or (count and first_context + int(np.max(context)) >= start):
            raise ValueError("the n-grams do not fit the table")
        with nogil:
            for i in range(count):
                self.lm.nodes[start + i] = Node(first_context + context[i], word[i], 0, log_prob[i], backoff[i] + 0.0)
            self.size += count
            self.index(start)

    def finish(self, sizes, mapper=map):
        self.set_orders(sizes)
        for order in range(2, len(sizes) + 1):
            nodes = range(self.starts[order], self.starts[order + 1])
            list(mapper(self._link_nodes, [nodes[at:at + PIECE] for at in range(0, len(nodes), PIECE)]))
        _validate(self)

    def _link_nodes(self, nodes):
        """Reads lower orders only, so threads may link one order together."""
        cdef size_t start = nodes.start, stop = nodes.stop
        with nogil:
            while start < stop:
                _link(&self.lm, start, min(start + BATCH, stop))
                start += BATCH

    @staticmethod
    def stored(nodes, slots, sizes):
        cdef BackoffTable table = BackoffTable.__new__(BackoffTable)
        if nodes.shape[1] != NODE_FIELDS or not 0 < len(nodes) < len(slots) < 1 << 32:
            raise ValueError("the arrays have impossible sizes")
        table.hold(nodes, slots)
        table.size = len(nodes)
        table.set_orders(sizes)
        _validate(table)
        return table

    def find(self, const uint32_t[:] contexts, const uint32_t[:] words):
        cdef size_t count = _checked_queries(self, contexts, words), i
        result = np.empty(count, np.uint32)
        cdef uint32_t[::1] found = result
        with nogil:
            for i in range(count):
                if i + BATCH < count:
                    prefetch_slot(&self.lm, contexts[i + BATCH], words[i + BATCH])
                found[i] = find_node(&self.lm, contexts[i], words[i])
        return result


cdef inline size_t _words(NgramTable table) noexcept:
    return 0 if table.starts.empty() else table.starts[2] - 1


cdef Py_ssize_t _checked_queries(NgramTable table, nodes, words) except -1:
    if len(nodes) != len(words) or (len(words) and (np.max(nodes) >= table.size or np.max(words) >= _words(table))):
        raise ValueError("a node or a word is not the model's")
    return len(words)


cdef inline void _enter(Automaton* lm, uint32_t number) noexcept nogil:
    cdef const Node* node = &lm.nodes[number]
    cdef uint64_t hash = key_hash(node.context, node.word)
    cdef size_t at = home_slot(lm, hash)
    while lm.slots[at]:
        at = at + 1 if at + 1 < lm.slot_count else 0
    lm.slots[at] = <uint32_t>hash & ~lm.node_mask | number
    if not is_state(&lm.nodes[node.context]):
        lm.nodes[node.context].backoff = -0.0


cdef void _link(Automaton* lm, size_t start, size_t stop) noexcept nogil:
    """Sets `shorter` in a batch of one order. An n-gram without a probability gets the one that backing off gives."""
    cdef Node* nodes = lm.nodes
    cdef size_t number
    cdef Step step
    for number in range(start, stop):
        prefetch(&nodes[nodes[number].context].shorter)
    for number in range(start, stop):
        prefetch_slot(lm, nodes[nodes[number].context].shorter, nodes[number].word)
    for number in range(start, stop):
        prefetch_node(lm, nodes[nodes[number].context].shorter, nodes[number].word)
    for number in range(start, stop):
        step = advance(lm, nodes[nodes[number].context].shorter, nodes[number].word)
        nodes[number].shorter = step.state
        if isnan(nodes[number].log_prob):
            nodes[number].log_prob = nodes[nodes[number].context].backoff + step.log_prob


cdef int _validate(BackoffTable table) except -1:
    cdef bint nodes_sound, slots_sound
    with nogil:
        nodes_sound = _nodes_sound(table.lm.nodes, table.starts)
        slots_sound = _slots_sound(&table.lm, table.size)
    if not (nodes_sound and slots_sound):
        raise ValueError("its index is broken" if nodes_sound else "an n-gram has a field out of range")
    return 0


cdef bint _nodes_sound(const Node* nodes, const vector[size_t]& starts) noexcept nogil:
    cdef size_t order, number, words = starts[2] - 1
    cdef const Node* node
    cdef bint sound = nodes[0].shorter == NO_HISTORY
    for number in range(words):
        sound &= nodes[number + 1].word == number
    for order in range(1, starts.size() - 1):
        for number in range(starts[order], starts[order + 1]):
            node = &nodes[number]
            sound &= (node.context >= starts[order - 1]) & (node.context < starts[order])
            sound &= (node.word < words) & (node.shorter < starts[order]) & isfinite(node.log_prob + node.backoff)
    return sound


cdef bint _slots_sound(const Automaton* lm, uint32_t size) noexcept nogil:
    """Every number is a node's, and a free slot ends every search."""
    cdef uint32_t free = 0, wild = 0
    cdef size_t at
    for at in range(lm.slot_count):
        free |= lm.slots[at] == 0
        wild |= (lm.slots[at] & lm.node_mask) >= size
    return free and not wild
