cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from quintet_ext.npparse.covington_features cimport Attributes, Templates
from quintet_ext.npparse.covington_graph cimport Graph, Pair
from quintet_ext.npparse.linear_weights cimport Examples, SparseWeights


cdef enum:
    NO_ARC
    LEFT_ARC   # j → i
    RIGHT_ARC  # i → j
    SHIFT      # No arc, and on to the next j.
    ACTIONS

cdef enum:  # Where a label may stand.
    AT_ROOT = 1
    BELOW_ROOT = 2

cdef enum:
    BARRED = -1000000000  # Below every score.


@cython.final
cdef class Classifier:
    # One thread's use of a classifier.
    cdef Templates templates
    cdef SparseWeights weights          # None until it is trained: every score is then zero.
    cdef int32_t classes
    cdef Examples examples        # None unless it is being trained.
    cdef double margin            # An answer that leads by this much teaches nothing.
    cdef vector[uint64_t] keys    # The features of the configuration that it considered last.
    cdef vector[uint64_t] scratch    # For `SparseWeights.score`.
    cdef vector[int32_t] scores

    cdef int consider(self, Attributes words, Graph* graph, Pair* pair, int32_t dependent) except -1 nogil
    cdef int teach(self, int32_t answer, size_t word) except -1 nogil


cdef inline int32_t best_label(const int32_t* scores, size_t stride, vector[uint8_t]& places, int place) noexcept nogil:
    cdef const uint8_t* allowed = places.data()
    cdef int32_t score, top = BARRED
    cdef size_t label
    for label in range(places.size()):  # Without branches, so that it is vectorised.
        score = scores[stride * label]
        top = max(top, BARRED + ((score - BARRED) & -<int32_t>((allowed[label] & place) != 0)))
    for label in range(places.size()):
        if scores[stride * label] == top and allowed[label] & place:
            return label
    return 0


cdef inline int32_t lead(Classifier classifier, int32_t answer) noexcept nogil:
    """By how much a class beats the best other one."""
    cdef int32_t* scores = classifier.scores.data()
    cdef int32_t other, rival = BARRED, own = scores[answer]
    scores[answer] = BARRED  # For the moment, so that the loop is vectorised.
    for other in range(classifier.classes):
        rival = max(rival, scores[other])
    scores[answer] = own
    return own - rival
