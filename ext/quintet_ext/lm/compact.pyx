"""Validates, queries and unpacks the compact form of a back-off model, which compact_trie.h describes."""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from quintet_ext.lm.backoff cimport NgramTable
from quintet_ext.lm.compact_trie cimport (
    MAX_BATCH, MAX_ORDER, NOWHERE, History, KeyBlock, LinkBlock, Order, backoff_at, children, find_children,
    find_parents, key_at, log_prob_at, ones, unfold
)

import numpy as np

from quintet_ext.lm.backoff import MAX_NODES

cdef size_t BATCH = MAX_BATCH


@cython.final
cdef class CompactTable(NgramTable):
    cdef vector[Order] orders  # From index 1.
    cdef vector[vector[uint32_t]] parent_blocks
    cdef readonly list packed

    def __init__(self, packed, int order):
        self.packed = list(packed)
        sizes = [part.size for part in self.packed]
        if not 0 < len(sizes) <= order <= <int>MAX_ORDER or sum(sizes) > MAX_NODES:
            raise ValueError("its order or its size is impossible")
        self.size = 1 + sum(sizes)
        self.set_orders(sizes)
        self.orders.resize(len(sizes) + 1)
        self.parent_blocks.resize(len(sizes) + 1)
        for n, part in enumerate(self.packed, 1):
            self.orders[n].size, self.orders[n].first_node = part.size, self.starts[n]
            _hold_weights(&self.orders[n], part, n < order)
            if n > 1:
                _hold_keys(&self.orders[n], part)
                _hold_links(&self.orders[n - 1], self.packed[n - 2], part.size, &self.parent_blocks[n])
                self.orders[n].parent_blocks = self.parent_blocks[n].data()
        self.lm.orders, self.lm.order = self.orders.data(), len(sizes)

    def distribution(self, uint32_t state):
        if state >= self.starts[self.lm.order]:
            raise ValueError("the node is no state")
        result = np.empty(self.orders[1].size)
        cdef double[::1] log_probs = result
        cdef History history
        unfold(self.lm.orders, state, history)
        cdef size_t start = 0, words = log_probs.shape[0]
        with nogil:
            while start < words:
                _predict(self.lm.orders, &history, start, min(words - start, BATCH), &log_probs[0])
                start += MAX_BATCH
        return result

    def unpacked(self, int n):
        if not 1 <= n <= self.lm.order:
            raise ValueError("the model has no such order")
        cdef const Order* order = &self.orders[n]
        results = np.zeros((2, order.size), np.uint32), np.zeros((2, order.size), np.float32)
        cdef uint32_t[:, ::1] numbers = results[0]
        cdef float[:, ::1] weights = results[1]
        cdef bint has_children = n < self.lm.order
        cdef uint32_t place
        with nogil:
            for place in range(order.size):
                numbers[0, place] = key_at(order[0], place) if n > 1 else place
                weights[0, place] = log_prob_at(order[0], place)
                if has_children:
                    numbers[1, place] = children(order[0], place).count
                    weights[1, place] = backoff_at(order[0], place)
        return (*results[0], *results[1])

    def locate(self, const uint32_t[::1] contexts, const uint32_t[::1] words):
        cdef size_t count = words.shape[0], start = 0
        if <size_t>contexts.shape[0] != count:
            raise ValueError("the columns differ in length")
        if count and (np.max(contexts) >= self.orders.back().size or np.max(words) >= self.orders[1].size):
            raise ValueError("a context or a word is not the model's")
        results = np.array(words), np.empty(count, np.uint32)
        cdef uint32_t[::1] suffixes = results[0], keys = results[1]
        with nogil:
            while start < count:
                _locate(self, &contexts[start], min(count - start, BATCH), &suffixes[start], &keys[start])
                start += MAX_BATCH
        return results

    def locate_spelt(self, const uint32_t[:, ::1] ngrams):
        cdef size_t count = ngrams.shape[0], start = 0
        if ngrams.shape[1] != self.lm.order + 1 or (count and np.max(ngrams) >= self.orders[1].size):
            raise ValueError("the n-grams are not those of the next order")
        result = np.empty((3, count), np.uint32)
        cdef uint32_t[:, ::1] found = result
        with nogil:
            while start < count:
                _locate_spelt(
                    self, &ngrams[start, 0], min(count - start, BATCH), &found[0, start], &found[1, start],
                    &found[2, start]
                )
                start += MAX_BATCH
        return tuple(result)


cdef void _predict(
    const Order* orders, const History* history, size_t start, size_t count, double* log_probs
) noexcept nogil:
    """For the `count` words from `start` on."""
    cdef uint32_t places[MAX_BATCH]
    cdef uint32_t keys[MAX_BATCH]
    cdef double backoff
    cdef size_t i
    cdef int n
    for i in range(count):
        places[i], log_probs[start + i] = start + i, log_prob_at(orders[1], start + i)
    for n in range(1, history.length + 1):
        backoff = backoff_at(orders[n], history.suffixes[n].place)
        for i in range(count):
            keys[i] = history.suffixes[n].rank
        find_children(orders[n], orders[n + 1], places, keys, count, places, keys)
        for i in range(count):
            if places[i] == NOWHERE:
                log_probs[start + i] += backoff
            else:
                log_probs[start + i] = log_prob_at(orders[n + 1], places[i])


cdef void _locate(
    CompactTable table, const uint32_t* contexts, size_t count, uint32_t* suffixes, uint32_t* keys
) noexcept nogil:
    """On entry `suffixes` holds the last words. The ranks of a context's suffixes lead from there to the suffix."""
    cdef uint32_t ranks[MAX_ORDER + 1][MAX_BATCH]
    cdef const Order* orders = table.lm.orders
    cdef int n
    memcpy(ranks[1], contexts, 4 * count)
    for n in range(table.lm.order, 1, -1):
        find_parents(orders[n - 1], orders[n], ranks[1], count, ranks[n])
    for n in range(1, table.lm.order):
        find_children(orders[n], orders[n + 1], suffixes, ranks[n], count, suffixes, ranks[n])
    memcpy(keys, ranks[table.lm.order], 4 * count)


cdef void _locate_spelt(
    CompactTable table, const uint32_t* ngrams, size_t count, uint32_t* contexts, uint32_t* suffixes, uint32_t* keys
) noexcept nogil:
    """Row j holds the n-gram that ends with word j, and each round makes that one word longer."""
    cdef uint32_t places[MAX_ORDER + 1][MAX_BATCH]
    cdef uint32_t ranks[MAX_ORDER + 1][MAX_BATCH]
    cdef const Order* orders = table.lm.orders
    cdef int last = table.lm.order, n, j
    cdef size_t i
    for j in range(last + 1):
        for i in range(count):
            places[j][i] = ranks[j][i] = ngrams[i * (last + 1) + j]
    for n in range(1, last):
        for j in range(last, n - 1, -1):
            find_children(orders[n], orders[n + 1], places[j], ranks[j - 1], count, places[j], ranks[j])
    memcpy(contexts, places[last - 1], 4 * count)
    memcpy(suffixes, places[last], 4 * count)
    memcpy(keys, ranks[last - 1], 4 * count)


cdef int _hold_weights(Order* order, part, bint has_backoffs) except -1:
    cdef const uint8_t[::1] weights = part.weights
    cdef const float[::1] log_probs = part.log_probs, backoffs = part.backoffs
    if not (1 <= part.bits <= 16 or part.bits == 32):
        raise ValueError("its weights have an impossible width")
    order.bits, order.stride = part.bits, part.bits * (1 + has_backoffs)
    codes = 0 if part.bits == 32 else 1 << part.bits
    if len(weights) < (part.size * order.stride + 7) // 8 + 8 or not len(log_probs) == len(backoffs) == codes:
        raise ValueError("its weights are cut short")
    order.weights = &weights[0]
    if codes:
        order.log_probs, order.backoffs = &log_probs[0], &backoffs[0]
    cdef bint finite = np.isfinite(log_probs).all() and np.isfinite(backoffs).all()
    cdef size_t i
    cdef float value
    for i in range(0 if codes else <size_t>order.size * (1 + has_backoffs)):
        memcpy(&value, order.weights + 4 * i, 4)
        finite &= isfinite(value)
    if not finite:
        raise ValueError("a weight is no finite number")
    return 0


cdef int _hold_keys(Order* order, part) except -1:
    cdef const uint32_t[:, ::1] blocks = part.blocks
    cdef const uint8_t[::1] keys = part.keys
    if blocks.shape[0] != part.size // 64 + 1 or blocks.shape[1] != 2 or len(keys) < 8:
        raise ValueError("its keys are cut short")
    order.blocks, order.keys = <const KeyBlock*>&blocks[0, 0], &keys[0]
    cdef bint sound = True
    cdef uint64_t sums
    cdef Py_ssize_t block, group
    for block in range(blocks.shape[0]):
        sums = <uint64_t>order.blocks[block].widths << 8
        for group in range(4):
            sound &= (sums >> 8 * group + 8 & 255) - (sums >> 8 * group & 255) <= 32
        sound &= 2 * (order.blocks[block].offset + (sums >> 32)) + 8 <= <uint64_t>keys.shape[0]
    if not sound:
        raise ValueError("its keys are out of range")
    return 0


cdef int _hold_links(Order* order, part, uint64_t child_count, vector[uint32_t]* parent_blocks) except -1:
    """Checks that each n-gram of the next order has one parent, and fills in that order's `parent_blocks`."""
    cdef const uint32_t[:, ::1] links = part.links
    cdef const uint64_t[::1] planes = part.planes
    cdef uint64_t blocks = order.size // 64 + 1, block, total = 0, plane, first, stop
    if <uint64_t>links.shape[0] != blocks + 1 or links.shape[1] != 2 or not len(planes):
        raise ValueError("its links are cut short")
    order.links, order.planes = <const LinkBlock*>&links[0, 0], &planes[0]
    for block in range(blocks):
        first, stop = order.links[block].first_plane, order.links[block + 1].first_plane
        if order.links[block].first_child != total or stop - first > 32 or stop > <uint64_t>planes.shape[0]:
            raise ValueError("its links are out of range")
        for plane in range(first, stop):
            total += <uint64_t>ones(planes[plane]) << plane - first
            if total > child_count or (block == blocks - 1 and planes[plane] >> order.size % 64):
                raise ValueError("its links are out of range")
        while 64 * parent_blocks.size() < total:
            parent_blocks.push_back(block)
    if total != child_count:
        raise ValueError("its links do not add up")
    parent_blocks.push_back(blocks - 1)
    return 0
