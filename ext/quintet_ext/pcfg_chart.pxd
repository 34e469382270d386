cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from quintet_ext.rule_index cimport Index


cdef enum:  # What a span may hold.
    FREE, CROSSING, REQUIRED


cdef struct Rule:
    int32_t parent
    int32_t left
    int32_t right  # Negative in a unary rule.
    int32_t head   # 0 for the left child, 1 for the right.
    float score


cdef struct Children:
    # Binary rules with the same children share one search for the best split.
    int32_t left
    int32_t right
    int32_t rules_end  # Its rules begin where those of the previous pair end.


cdef struct Rewrite:
    int32_t parent_row
    float score


cdef struct Symbol:
    int32_t narrowest  # It covers no fewer words of this sentence, and no more than `widest`.
    int32_t widest     # 0 if no tree of this sentence can hold it.
    int32_t row        # In each layer.
    int32_t start      # It lies between these boundaries.
    int32_t end


cdef struct Layer:
    # The spans of one width. A symbol has a row, with a score for each start.
    int64_t origin
    int64_t starts


cdef inline int64_t place(const Layer& layer, int64_t row, int64_t start) noexcept nogil:
    return layer.origin + row * layer.starts + start


@cython.final
cdef class CompiledGrammar:
    # The symbols are the preterminals, then the root, the other phrases, and the intermediate ones.
    cdef vector[int32_t] tags     # Of each preterminal.
    cdef vector[uint8_t] lexical  # For each symbol, whether it is a preterminal or only ever rewrites as one.
    cdef int32_t root
    cdef int32_t first_intermediate
    cdef int32_t symbol_count
    cdef vector[Rule] binary      # In the order of `pairs`.
    cdef vector[Children] pairs
    cdef vector[Rule] unary
    cdef Index binary_by_parent
    cdef Index unary_by_parent


@cython.final
cdef class InsideChart:
    # Viterbi inside scores, laid out so that the spans of one width and symbol are neighbours and fill a vector.
    cdef CompiledGrammar grammar
    cdef int32_t length
    cdef vector[Layer] layers       # By width.
    cdef vector[Symbol] symbols
    cdef vector[float] scores
    cdef vector[uint8_t] spans      # [start * (length + 1) + end]
    cdef vector[float] mask         # For each start at the present width: 0, or IMPOSSIBLE if no node may lie there.
    # The grammar without the rules that this sentence cannot use.
    cdef vector[Children] pairs
    cdef vector[Rewrite] rewrites
    cdef vector[Rule] unary

    cdef inline float inside(self, int32_t symbol, int32_t start, int32_t width) noexcept nogil:
        """The width must lie between the symbol's narrowest and widest."""
        return self.scores[place(self.layers[width], self.symbols[symbol].row, start)]
