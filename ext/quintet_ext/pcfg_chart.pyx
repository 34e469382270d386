"""The Viterbi inside pass of a binarised PCFG: exhaustive, in cubic time, over a grammar compacted for the sentence."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from quintet_ext cimport maxplus
from quintet_ext.maxplus cimport IMPOSSIBLE, LANES, Lanes, rounded, vectorized
from quintet_ext.rule_index cimport build_index


@cython.final
cdef class CompiledGrammar:
    def __cinit__(
        self,
        const int32_t[::1] tags,
        int32_t first_intermediate,
        int32_t symbol_count,
        const int32_t[:, ::1] rules,
        const float[::1] scores,
    ):
        cdef Py_ssize_t at
        self.root, self.first_intermediate, self.symbol_count = tags.shape[0], first_intermediate, symbol_count
        if not self.root < first_intermediate <= symbol_count or rules.shape[1] != 4 or len(rules) != len(scores):
            raise ValueError("the parts of the grammar do not fit together")
        for at in range(tags.shape[0]):
            self.tags.push_back(tags[at])
        for at in range(rules.shape[0]):
            add_rule(self, Rule(rules[at, 0], rules[at, 1], rules[at, 2], rules[at, 3], rounded(scores[at])))
        index_by_parent(self.binary_by_parent, self.binary, symbol_count)
        index_by_parent(self.unary_by_parent, self.unary, symbol_count)
        self.lexical.assign(symbol_count, True)
        for rule in self.binary:
            self.lexical[rule.parent] = False
        for rule in self.unary:
            self.lexical[rule.parent] &= rule.left < self.root


cdef int add_rule(CompiledGrammar grammar, Rule rule) except -1:
    cdef int32_t count = grammar.symbol_count
    if not (grammar.root <= rule.parent < count and 0 <= rule.left < count and rule.right < count):
        raise ValueError("a rule names a symbol that is not there")
    if not IMPOSSIBLE < rule.score <= 0:
        raise ValueError("a rule's score is no log probability")
    if rule.right < 0:
        grammar.unary.push_back(rule)
        return 0
    if grammar.pairs.empty() or grammar.pairs.back().left != rule.left or grammar.pairs.back().right != rule.right:
        grammar.pairs.push_back(Children(rule.left, rule.right, 0))
    grammar.binary.push_back(rule)
    grammar.pairs[grammar.pairs.size() - 1].rules_end = grammar.binary.size()
    return 0


cdef int index_by_parent(Index& index, vector[Rule]& rules, int32_t symbol_count) except -1:
    cdef vector[int32_t] parents
    for rule in rules:
        parents.push_back(rule.parent)
    return build_index(index, parents, symbol_count)


@cython.final
cdef class InsideChart:
    def __cinit__(
        self, CompiledGrammar grammar not None, const float[:, ::1] leaves, const uint8_t[:, ::1] spans, int64_t memory
    ):
        self.grammar, self.length = grammar, leaves.shape[0]
        if self.length < 1 or leaves.shape[1] != grammar.root or not len(spans) == spans.shape[1] == self.length + 1:
            raise ValueError("the scores and spans do not fit the sentence and the grammar")
        with nogil:
            self.spans.assign(&spans[0, 0], &spans[0, 0] + spans.shape[0] * spans.shape[1])
            find_narrowest(self, leaves)
            find_widest(self)
            allocate(self, memory)
            enter_leaves(self, leaves)
            compact(self)
            fill(self)

    @property
    def best(self):
        return self.inside(self.grammar.root, 0, self.length) if self.symbols[self.grammar.root].widest else IMPOSSIBLE


cdef int find_narrowest(InsideChart chart, const float[:, ::1] leaves) except -1 nogil:
    """A symbol that needs a tag which no word can have stays wider than the sentence."""
    cdef int32_t position, symbol
    chart.symbols.assign(chart.grammar.symbol_count, Symbol(chart.length + 1, 0, 0, 0, chart.length))
    for position in range(chart.length):
        for symbol in range(chart.grammar.root):
            if leaves[position, symbol] > IMPOSSIBLE:
                chart.symbols[symbol].narrowest = 1
    while narrow(chart, chart.grammar.unary) | narrow(chart, chart.grammar.binary):
        pass
    return 0


cdef inline int32_t narrowest(const Symbol* symbols, const Rule& rule) noexcept nogil:
    return symbols[rule.left].narrowest + (symbols[rule.right].narrowest if rule.right >= 0 else 0)


cdef bint narrow(InsideChart chart, vector[Rule]& rules) noexcept nogil:
    cdef Symbol* symbols = chart.symbols.data()
    cdef bint changed = False
    for rule in rules:
        if narrowest(symbols, rule) < symbols[rule.parent].narrowest:
            symbols[rule.parent].narrowest = narrowest(symbols, rule)
            changed = True
    return changed


cdef int find_widest(InsideChart chart) except -1 nogil:
    """Gives a width to the symbols that the root can reach through rules which fit in the sentence."""
    cdef vector[int32_t] pending
    cdef int32_t parent
    if chart.symbols[chart.grammar.root].narrowest <= chart.length:
        reach(chart, chart.grammar.root, pending)
    while not pending.empty():
        parent = pending.back()
        pending.pop_back()
        reach_children(chart, chart.grammar.unary, chart.grammar.unary_by_parent, parent, pending)
        reach_children(chart, chart.grammar.binary, chart.grammar.binary_by_parent, parent, pending)
    return 0


cdef int reach_children(
    InsideChart chart, vector[Rule]& rules, Index& by_parent, int32_t parent, vector[int32_t]& pending
) except -1 nogil:
    cdef Rule rule
    cdef int32_t at
    for at in range(by_parent.starts[parent], by_parent.starts[parent + 1]):
        rule = rules[by_parent.members[at]]
        if narrowest(chart.symbols.data(), rule) <= chart.length:
            reach(chart, rule.left, pending)
            reach(chart, rule.right, pending)
    return 0


cdef inline int reach(InsideChart chart, int32_t symbol, vector[int32_t]& pending) except -1 nogil:
    if symbol >= 0 and not chart.symbols[symbol].widest:
        chart.symbols[symbol].widest = 1 if chart.grammar.lexical[symbol] else chart.length
        pending.push_back(symbol)
    return 0


cdef int32_t number_rows(InsideChart chart, bint lexical, int32_t row) noexcept nogil:
    cdef int32_t symbol
    for symbol in range(chart.grammar.symbol_count):
        if chart.symbols[symbol].widest and chart.grammar.lexical[symbol] == lexical:
            chart.symbols[symbol].row = row
            row += 1
    return row


cdef int allocate(InsideChart chart, int64_t memory) except -1 nogil:
    """The lexical symbols have the first rows, which only the first layer holds."""
    cdef int64_t lexical = number_rows(chart, True, 0), rows = number_rows(chart, False, lexical)
    cdef int64_t size = 0, starts, absent
    cdef int32_t width
    chart.layers.resize(1)
    for width in range(1, chart.length + 1):
        starts, absent = chart.length + 1 - width, lexical if width > 1 else 0
        chart.layers.push_back(Layer(size - absent * starts, starts))
        size += (rows - absent) * starts
    if size > memory // <int64_t>sizeof(float):
        raise MemoryError
    # A vector at the end of a row runs into the next one, where the mask keeps it from changing anything.
    chart.scores.assign(size + LANES, IMPOSSIBLE)
    chart.mask.resize(chart.length + LANES)
    return 0


cdef int compact(InsideChart chart) except -1 nogil:
    cdef const Symbol* symbols = chart.symbols.data()
    cdef int32_t start = 0, at
    cdef size_t before
    cdef Rule rule
    for pair in chart.grammar.pairs:
        before = chart.rewrites.size()
        if symbols[pair.left].widest and symbols[pair.right].widest:
            for at in range(start, pair.rules_end):
                rule = chart.grammar.binary[at]
                if symbols[rule.parent].widest:
                    chart.rewrites.push_back(Rewrite(symbols[rule.parent].row, rule.score))
        if chart.rewrites.size() > before:
            chart.pairs.push_back(Children(pair.left, pair.right, chart.rewrites.size()))
        start = pair.rules_end
    for rule in chart.grammar.unary:
        if symbols[rule.parent].widest and symbols[rule.left].widest:
            chart.unary.push_back(rule)
    return 0


cdef void enter_leaves(InsideChart chart, const float[:, ::1] leaves) noexcept nogil:
    cdef int32_t position, at
    for at in range(chart.grammar.root):
        for position in range(chart.length if chart.symbols[at].widest else 0):
            if leaves[position, at] > IMPOSSIBLE:
                chart.scores[place(chart.layers[1], chart.symbols[at].row, position)] = rounded(
                    min(leaves[position, at], 0)
                )


cdef void confine_lexical(InsideChart chart) noexcept nogil:
    """Once the first layer is done, no rule need be tried beyond the words where its lexical children are found."""
    cdef Symbol* symbol
    cdef int32_t at
    for at in range(chart.grammar.symbol_count):
        symbol = &chart.symbols[at]
        while symbol.widest == 1 and symbol.start < symbol.end and chart.inside(at, symbol.start, 1) == IMPOSSIBLE:
            symbol.start += 1
        while symbol.widest == 1 and symbol.start < symbol.end and chart.inside(at, symbol.end - 1, 1) == IMPOSSIBLE:
            symbol.end -= 1


cdef void fill(InsideChart chart) noexcept nogil:
    cdef int32_t width, start
    cdef bint changed
    for width in range(1, chart.length + 1):
        for start in range(chart.length + LANES):
            chart.mask[start] = IMPOSSIBLE
            if start + width <= chart.length and span_kind(chart, start, width) != CROSSING:
                chart.mask[start] = 0
        apply_binary(chart, width)
        for start in range(chart.length + 1 - width):
            if span_kind(chart, start, width) == REQUIRED:
                forbid_intermediates(chart, start, width)
        changed = True
        while changed:
            apply_unary(chart, width, &changed)
        if width == 1:
            confine_lexical(chart)


cdef inline uint8_t span_kind(InsideChart chart, int32_t start, int32_t width) noexcept nogil:
    return chart.spans[start * (chart.length + 1) + start + width]


cdef void forbid_intermediates(InsideChart chart, int32_t start, int32_t width) noexcept nogil:
    cdef int32_t symbol
    for symbol in range(chart.grammar.first_intermediate, chart.grammar.symbol_count):
        if chart.symbols[symbol].narrowest <= width <= chart.symbols[symbol].widest:
            chart.scores[place(chart.layers[width], chart.symbols[symbol].row, start)] = IMPOSSIBLE


cdef vectorized apply_binary(InsideChart chart, int32_t width) noexcept nogil:
    cdef float* scores = chart.scores.data()
    cdef const Layer* layers = chart.layers.data()
    cdef const Rewrite* rewrites = chart.rewrites.data()
    cdef const Symbol* symbols = chart.symbols.data()
    cdef const float* mask = chart.mask.data()
    cdef int64_t first_rule = 0, start, last_start, split, first_split, last_split, at
    cdef Layer layer = layers[width]
    cdef Symbol left, right
    cdef Lanes best
    for pair in chart.pairs:
        left, right = symbols[pair.left], symbols[pair.right]
        first_split, last_split = max(left.narrowest, width - right.widest), min(left.widest, width - right.narrowest)
        start = max(left.start, right.start - last_split)
        last_start = min(right.end - width, left.end - first_split)
        while start <= last_start and first_split <= last_split:
            maxplus.clear(best)
            for split in range(first_split, last_split + 1):
                maxplus.take_sum(
                    best,
                    scores + place(layers[split], left.row, start),
                    scores + place(layers[width - split], right.row, start + split),
                )
            maxplus.add(best, mask + start)
            for at in range(first_rule, pair.rules_end):
                maxplus.offer(scores + place(layer, rewrites[at].parent_row, start), best, rewrites[at].score)
            start += LANES
        first_rule = pair.rules_end


cdef vectorized apply_unary(InsideChart chart, int32_t width, bint* changed) noexcept nogil:
    cdef float* scores = chart.scores.data()
    cdef const Symbol* symbols = chart.symbols.data()
    cdef Layer layer = chart.layers[width]
    cdef int64_t start
    cdef float* target
    cdef Lanes child
    changed[0] = False
    for rule in chart.unary:
        start = 0
        while start < layer.starts and symbols[rule.left].narrowest <= width <= symbols[rule.left].widest:
            maxplus.load(child, scores + place(layer, symbols[rule.left].row, start))
            maxplus.add(child, &chart.mask[start])
            target = scores + place(layer, symbols[rule.parent].row, start)
            if maxplus.improves(target, child, rule.score):
                maxplus.offer(target, child, rule.score)
                changed[0] = True
            start += LANES
