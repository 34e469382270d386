"""Reads the derivations off an agenda's finished items, best first.

It expands partial derivations from the goal down. An item that is still open counts with its inside score, which is
exact, so a partial derivation has the score of its best completion and no expansion is wasted.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from quintet_ext.factored_agenda cimport Agenda
from quintet_ext.maxplus cimport IMPOSSIBLE
from quintet_ext.parse_forest cimport NOTHING, ROOT_NODE, AnchoredRule, Node
from quintet_ext.rule_index cimport Index, build_index

cdef enum:
    BYTES_PER_PARTIAL = 180  # With its share of the other vectors, and their room for growth.


cdef struct OpenItem:
    int32_t node
    int32_t head
    int32_t next  # Partial derivations share the tails of their lists.


cdef struct Step:
    int32_t node
    int32_t children
    int32_t previous


cdef struct Partial:
    float score
    float syntactic  # Of the steps taken.
    int32_t open
    int32_t last_step


@cython.final
cdef class Derivations:
    cdef Agenda agenda
    cdef float floor
    cdef Index by_parent
    cdef vector[OpenItem] open_items
    cdef vector[Step] steps
    cdef vector[Partial] partials
    cdef priority_queue[pair[float, int32_t]] queue  # Among equals the newest comes first, so ties go deep.

    def __cinit__(self, Agenda agenda not None, float floor):
        cdef vector[int32_t] parents
        cdef int32_t head
        self.agenda, self.floor = agenda, floor
        with nogil:
            for rule in agenda.forest.rules:
                parents.push_back(rule.parent)
            build_index(self.by_parent, parents, agenda.forest.nodes.size())
            for head in range(agenda.first.back()):
                self.push(Partial(agenda.goal(head), 0, self.opened(ROOT_NODE, head, NOTHING), NOTHING))

    def __iter__(self):
        return self

    def __next__(self):
        with nogil:
            self.complete_best()
        if self.queue.empty():
            raise StopIteration
        cdef Partial partial = self.partials[self.queue.top().second]
        self.queue.pop()
        cdef int32_t at = partial.last_step
        cdef Node node
        steps = []
        while at != NOTHING:
            node = self.agenda.forest.nodes[self.steps[at].node]
            steps.append((node.symbol, node.start, self.steps[at].children))
            at = self.steps[at].previous
        return partial.score, partial.syntactic, steps

    cdef int complete_best(self) except -1 nogil:
        """Expands until the first in the queue, if there is one, has no open item."""
        cdef Partial partial
        cdef OpenItem item
        while not self.queue.empty() and self.partials[self.queue.top().second].open != NOTHING:
            partial = self.partials[self.queue.top().second]
            self.queue.pop()
            if <int64_t>self.partials.size() * BYTES_PER_PARTIAL > self.agenda.memory:
                raise MemoryError
            item = self.open_items[partial.open]
            partial.open = item.next
            partial.score -= self.agenda.inside(item.node, item.head)
            if self.agenda.is_edge(item.node, item.head):
                self.expand_edge(partial, item.node, item.head)
            else:
                self.expand_hook(partial, item.node, item.head)
        return 0

    cdef int expand_hook(self, Partial rest, int32_t node, int32_t head) except -1 nogil:
        cdef Node span = self.agenda.forest.nodes[node]
        cdef int32_t dependent
        cdef float score
        for dependent in range(self.agenda.first[span.start], self.agenda.first[span.end]):
            score = rest.score + self.agenda.stopped(node, dependent) + self.agenda.attachment(node, head, dependent)
            if self.is_wanted(score):
                self.push(Partial(score, rest.syntactic, self.opened(node, dependent, rest.open), rest.last_step))
        return 0

    cdef int expand_edge(self, Partial rest, int32_t node, int32_t head) except -1 nogil:
        cdef float lexical = self.agenda.forest.nodes[node].inside
        cdef int32_t at
        if self.agenda.forest.nodes[node].tag != NOTHING:
            at = self.step(node, 0, rest)
            return self.push(Partial(rest.score + lexical, rest.syntactic + lexical, rest.open, at))
        for at in range(self.by_parent.starts[node], self.by_parent.starts[node + 1]):
            self.apply(rest, self.agenda.forest.rules[self.by_parent.members[at]], head)
        return 0

    cdef int apply(self, Partial rest, AnchoredRule rule, int32_t head) except -1 nogil:
        cdef bint binary = rule.dependent != NOTHING
        cdef float score = rest.score + rule.score + self.agenda.inside(rule.head, head)
        if binary:
            score += self.agenda.inside(rule.dependent, head)
        if not (self.is_wanted(score) and self.agenda.is_edge(rule.head, head)):
            return 0
        cdef int32_t after = self.opened(rule.dependent, head, rest.open) if binary else rest.open
        cdef int32_t step = self.step(rule.parent, 1 + binary, rest)
        return self.push(Partial(score, rest.syntactic + rule.score, self.opened(rule.head, head, after), step))

    cdef inline bint is_wanted(self, float score) noexcept nogil:
        return score >= self.floor and score > IMPOSSIBLE

    cdef int32_t opened(self, int32_t node, int32_t head, int32_t next) except -1 nogil:
        self.open_items.push_back(OpenItem(node, head, next))
        return self.open_items.size() - 1

    cdef int32_t step(self, int32_t node, int32_t children, Partial rest) except -1 nogil:
        self.steps.push_back(Step(node, children, rest.last_step))
        return self.steps.size() - 1

    cdef int push(self, Partial partial) except -1 nogil:
        if self.is_wanted(partial.score):
            self.queue.push(pair[float, int32_t](partial.score, self.partials.size()))
            self.partials.push_back(partial)
        return 0
