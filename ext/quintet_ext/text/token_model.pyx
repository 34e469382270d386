"""The trained tokeniser's decisions, from one table of 16-bit weights with a row of four labels for each feature.

A chunk is cut by the Viterbi algorithm over its atoms. Sentence ends and multiword tokens take the best label at once.
The arithmetic is in integers, so every processor gives the same tokens.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from quintet_ext.base.simd cimport prefetch
from quintet_ext.text.sentence_rules cimport Gap
from quintet_ext.text.token_features cimport (
    CUT_AFTER, CUT_BEFORE, LABELS, PRIOR, Atom, Decision, describe_atom, describe_gap, describe_multiword,
)
from quintet_ext.text.token_lexicon cimport ONE_WORD
from quintet_ext.text.token_rules cimport CUT

cdef enum:
    FORBIDDEN = -(1 << 30)
    GLANCE = 3  # So many features are compared with a key at once. Few groups have more.


cdef inline void viterbi(Step* path, int count, const Weights* transitions) noexcept nogil:
    """Labels the steps. Neighbours agree on the cut between them, and the last has a cut after it."""
    cdef int64_t totals[LABELS]
    cdef int64_t arriving[LABELS]
    cdef int at, label, previous
    for label in range(LABELS):
        totals[label] = path[0].scores[label] if count else 0
    for at in range(1, count):
        for label in range(LABELS):
            previous = CUT_AFTER * (label & CUT_BEFORE)  # It and the next are the two labels that this one may follow.
            previous += (
                totals[previous + 1] + transitions[previous + 1].of[label]
                > totals[previous] + transitions[previous].of[label]
            )
            arriving[label] = totals[previous] + transitions[previous].of[label]
            path[at].previous[label] = previous
        for label in range(LABELS):
            totals[label] = arriving[label] + path[at].scores[label]
    label = CUT_AFTER + (totals[CUT_AFTER + 1] > totals[<int>CUT_AFTER])
    for at in range(count - 1, -1, -1):
        path[at].label, label = label, path[at].previous[label]


cdef inline uint64_t weights_if(Feature feature, uint64_t key) noexcept nogil:
    return feature.weights & -<uint64_t>(feature.key == key)


@cython.final
cdef class TokenModel:
    def __cinit__(self, const uint64_t[::1] features, const int16_t[:, ::1] weights, choices, sizes):
        cdef Py_ssize_t row, label
        cdef Weights one
        cdef Feature feature
        cdef vector[Feature] found
        self.choices, self.sizes = choices, sizes
        if weights.shape[0] != features.shape[0] or weights.shape[1] != LABELS or self.choices.size() % LABELS:
            raise ValueError("expected four weights for each feature, and four analyses for each choice")
        if not all(-1 <= analysis < len(sizes) for analysis in choices):
            raise ValueError("a choice has an analysis that does not exist")
        for row in range(features.shape[0]):
            for label in range(LABELS):
                one.of[label] = weights[row, label]
            if features[row] < LABELS:
                self.transitions[features[row]] = one
            else:
                feature.key = features[row] << 1 >> 1
                memcpy(&feature.weights, &one, sizeof(one))
                found.push_back(feature)
        self.index(found)

    cdef int index(self, const vector[Feature]& features) except -1:
        """A counting sort. Keys are hashes already, so a group has at most one of them on average."""
        cdef size_t at, count = 1
        while count < features.size():
            count *= 2
        self.groups.assign(count + 1, 0)
        self.features.assign(features.size() + GLANCE, Feature(~<uint64_t>0, 0))
        for at in range(features.size()):
            self.groups[features[at].key & (count - 1)] += 1
        for at in range(count):
            self.groups[at + 1] += self.groups[at]
        for at in range(features.size()):
            self.groups[features[at].key & (count - 1)] -= 1
            self.features[self.groups[features[at].key & (count - 1)]] = features[at]
        return 0

    cdef void score(self, const Decision* decision, int32_t* scores) noexcept nogil:
        """Hardly a branch depends on whether a feature is known, so the waits for memory overlap."""
        cdef const Feature* features = self.features.data()
        cdef const uint32_t* group
        cdef uint64_t key, found, mask = self.groups.size() - 2
        cdef size_t place
        cdef int at, label
        cdef Weights row
        cdef int32_t sums[LABELS]
        for at in range(decision.count):
            prefetch(features + self.groups[decision.features[at] & mask])
        for label in range(LABELS):
            sums[label] = PRIOR * SCALE * (label == decision.prior) if decision.allowed >> label & 1 else FORBIDDEN
        for at in range(decision.count):
            key, found = decision.features[at], 0
            group = &self.groups[key & mask]
            for place in range(<size_t>GLANCE):
                found |= weights_if(features[group[0] + place], key)
            for place in range(group[0] + GLANCE, group[1]):
                found |= weights_if(features[place], key)
            memcpy(&row, &found, sizeof(row))
            for label in range(LABELS):
                sums[label] += row.of[label]
        memcpy(scores, sums, sizeof(sums))

    cdef int best(self, const Decision* decision) noexcept nogil:
        cdef int32_t scores[LABELS]
        cdef int label, best = 0
        self.score(decision, scores)
        for label in range(LABELS):
            if scores[label] > scores[best]:
                best = label
        return best

    cdef int cut(
        self, const Atom* atoms, int count, uint8_t following, uint8_t* cuts, vector[Step]* path
    ) except -1 nogil:
        """Changes `cuts` between the atoms."""
        cdef Decision decision
        cdef int at
        path.resize(count)
        for at in range(count):
            describe_atom(atoms, count, at, following, &decision)
            self.score(&decision, path[0][at].scores)
        viterbi(path.data(), count, self.transitions)
        for at in range(1, count):
            cuts[atoms[at].first] = CUT * (path[0][at].label & CUT_BEFORE)
        return 0

    def best_labels(self, scores):
        """The labels that `cut` would give to atoms with these rows of scores."""
        cdef vector[Step] path = vector[Step](len(scores))
        cdef size_t at
        for at in range(path.size()):
            path[at].scores = scores[at]
        viterbi(path.data(), path.size(), self.transitions)
        return [path[at].label for at in range(path.size())]

    cdef bint ends_sentence(self, const Gap* gap, int verdict) noexcept nogil:
        cdef Decision decision
        describe_gap(gap, verdict, &decision)
        return self.best(&decision)

    cdef int32_t analysis(self, const Gap* gap, bint begins_sentence) noexcept nogil:
        """Of the token after the gap, which has a choice."""
        cdef const int32_t* row = &self.choices[LABELS * gap.tokens[gap.at].entry.choice]
        cdef Decision decision
        cdef int label
        decision.allowed, decision.count, decision.prior = allowed_analyses(row), 0, 0
        if decision.allowed & (decision.allowed - 1):
            describe_multiword(gap, begins_sentence, &decision)
        label = self.best(&decision)
        return row[label] if label else ONE_WORD
