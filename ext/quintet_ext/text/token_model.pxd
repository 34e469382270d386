cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from quintet_ext.text.sentence_rules cimport Gap
from quintet_ext.text.token_features cimport LABELS, Atom, Decision


cdef enum:
    SCALE = 256  # A weight of 1.


cdef struct Weights:
    int16_t of[LABELS]


cdef struct Feature:
    uint64_t key
    uint64_t weights  # The bytes of its Weights.


cdef struct Step:
    int32_t scores[LABELS]    # Of an atom's labels.
    uint8_t previous[LABELS]  # The label before each on its best path.
    uint8_t label             # The one on the best path of all.


@cython.final
cdef class TokenModel:
    cdef vector[Feature] features      # Grouped by the low bits of their keys.
    cdef vector[uint32_t] groups       # Where each group begins, and then the number of features.
    cdef Weights transitions[LABELS]   # By the previous atom's label.
    cdef vector[int32_t] choices       # LABELS analyses in a row, where -1 is none. The first is as one word.
    cdef vector[int32_t] sizes         # The words of each analysis.

    cdef int index(self, const vector[Feature]& features) except -1
    cdef void score(self, const Decision* decision, int32_t* scores) noexcept nogil
    cdef int best(self, const Decision* decision) noexcept nogil
    cdef int cut(
        self, const Atom* atoms, int count, uint8_t following, uint8_t* cuts, vector[Step]* path
    ) except -1 nogil
    cdef bint ends_sentence(self, const Gap* gap, int verdict) noexcept nogil
    cdef int32_t analysis(self, const Gap* gap, bint begins_sentence) noexcept nogil


cdef inline bint may_follow(int previous, int label) noexcept nogil:
    """Two atoms agree on the cut between them."""
    return previous >> 1 == label & 1


cdef inline uint8_t allowed_analyses(const int32_t* row) noexcept nogil:
    cdef uint8_t allowed = 0
    cdef int label
    for label in range(LABELS):
        allowed |= (row[label] >= 0) << label
    return allowed
