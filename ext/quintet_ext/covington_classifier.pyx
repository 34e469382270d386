"""Scores a parser configuration, and keeps it as a training example unless it is an easy one."""

cimport cython
from libc.stdint cimport int32_t

from quintet_ext.covington_features cimport Attributes, Templates
from quintet_ext.covington_graph cimport Graph, Pair
from quintet_ext.linear_weights cimport NARROW, UNIT, Examples, Weights


@cython.final
cdef class Classifier:
    def __cinit__(self, Templates templates not None, int classes, Weights weights, Examples examples, double margin):
        if weights is not None and weights.classes != classes:
            raise ValueError(f"expected weights for {classes} classes")
        self.templates, self.weights, self.examples, self.margin = templates, weights, examples, margin
        self.scores.resize(max(classes, NARROW))
        if weights is not None:
            self.buckets.slots, self.buckets.count = &weights.slots[0], weights.buckets

    cdef int consider(self, Attributes words, Graph* graph, Pair* pair, int32_t dependent) except -1 nogil:
        self.templates.extract(words, graph, pair, dependent, self.buckets, self.keys)
        if self.weights is not None:
            self.found.resize(self.keys.size())
            self.weights.score(self.keys.data(), self.keys.size(), self.found.data(), self.scores.data())
        return 0

    cdef int teach(self, int32_t answer, size_t word) except -1 nogil:
        if self.examples is not None and lead(self, answer) < self.margin * UNIT:
            self.examples.add(self.keys.data(), self.keys.size(), answer, word)
        return 0
