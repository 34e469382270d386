"""Answers one sentence or one word for each call from Python, with the names and results of KenLM's module.

A call takes a microsecond or less, so it keeps the GIL and builds no array. A sentence is scored an order at a time
(lm/windows.pxd), and a word by one step of the automaton (single_steps.pxd).
"""

cimport cython
from cpython.object cimport Py_EQ, Py_GE, Py_GT, Py_LE, Py_LT
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.math cimport pow
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memchr
from libcpp.vector cimport vector

from quintet_ext.lm.backoff cimport NO_HISTORY, Automaton, NgramTable, Step, start_state
from quintet_ext.lm.compact_trie cimport NOWHERE, History, Match, advance_compact
from quintet_ext.lm.windows cimport score_tokens
from quintet_ext.pylm.single_steps cimport Walk, allocate_cache, begin_step, finish_step, move_to
from quintet_ext.text.vocabulary cimport ABSENT, Span, Vocabulary, next_token

from unicodedata import normalize


cdef extern from "pylm/ticks.h" nogil:
    uint64_t ticks "quintet_ticks"() noexcept

cdef enum:
    # In ticks. A look at the model's file costs as much as two queries. It is taken after any pause in which the
    # program could have rewritten the file, and now and then for the sake of other programs.
    PAUSE = 1 << 15
    BETWEEN_LOOKS = 1 << 20


@cython.freelist(64)
cdef class State:
    """The history of the next word. Histories that the model cannot tell apart are equal. A new one is empty."""

    cdef uint32_t node

    def __hash__(self):
        return self.node

    def __richcmp__(self, other, int operator):
        if not isinstance(other, State):
            return NotImplemented
        cdef uint32_t own = self.node, given = (<State>other).node
        if own == given:
            return operator in (Py_EQ, Py_LE, Py_GE)
        return operator != Py_EQ and operator not in ((Py_GT, Py_GE) if own < given else (Py_LT, Py_LE))

    def __copy__(self):
        cdef State state = State.__new__(State)
        state.node = self.node
        return state

    def __deepcopy__(self, memo=None):
        return self.__copy__()


@cython.freelist(8)
cdef class FullScoreReturn:
    """A word's log10 probability, the length of the n-gram that matched, and whether the word is unknown."""

    cdef readonly float log_prob
    cdef readonly int ngram_length
    cdef readonly bint oov

    def __init__(self, float log_prob, int ngram_length, bint oov):
        self.log_prob, self.ngram_length, self.oov = log_prob, ngram_length, oov

    def __repr__(self):
        return f"FullScoreReturn({self.log_prob!r}, {self.ngram_length!r}, {self.oov!r})"


cdef struct Sentence:
    # The first token is context alone: `<s>`, or NOWHERE.
    vector[uint32_t] tokens
    vector[float] log_probs
    vector[uint8_t] lengths


cdef inline Span utf8_of(text) except *:
    """Valid while `text` lives."""
    cdef Py_ssize_t length = 0
    cdef const char* start
    if isinstance(text, str):
        start = PyUnicode_AsUTF8AndSize(text, &length)
        return Span(start, length)
    if isinstance(text, bytes):
        return Span(<bytes>text, len(<bytes>text))
    raise TypeError(f"found {type(text).__name__}, expected str or bytes")


@cython.binding(False)  # Built-in methods cost less to call than Cython's own functions.
cdef class Queries:
    cdef Automaton lm
    cdef NgramTable table
    cdef Vocabulary vocabulary
    cdef uint32_t begin, end, unknown, start
    cdef size_t state_limit  # 0 until a model is loaded, so that every state is refused.
    cdef History latest      # In the compact form, that of the last state given out, which is often the next given in.
    cdef Walk walk           # The same for the binary form.
    cdef object check_file   # Raises if the mapped file has been overwritten. None if the model is not mapped.
    cdef uint64_t last_use, last_look

    def __init__(self, model):
        self.table, self.vocabulary = model.checked().table, model.vocabulary
        self.check_file = None if model.watch is None else model.watch.check
        self.begin, self.end, self.unknown = model.begin, model.end, model.unknown
        self.lm, self.latest.node, self.latest.length = self.table.automaton(0), NO_HISTORY, 0
        self.walk.cache.clear()
        move_to(&self.lm, &self.walk, NO_HISTORY)
        self.start, self.state_limit = start_state(&self.lm, self.begin, 1), self.lm.state_limit

    @property
    def order(self):
        """The length of the longest n-gram."""
        return self.lm.order

    def __contains__(self, word):
        return word_id(self, utf8_of(word)) != self.unknown

    def score(self, sentence, bint bos=True, bint eos=True):
        """The log10 probability of the words, after `<s>` if `bos`, and with `</s>` if `eos`."""
        cdef Sentence scored
        score_text(self, utf8_of(sentence), bos, eos, &scored)
        return total_of(&scored)

    def perplexity(self, sentence):
        """Of one sentence, whose end counts as a word."""
        cdef Sentence scored
        score_text(self, utf8_of(sentence), True, True, &scored)
        return pow(10, -<double>total_of(&scored) / (scored.tokens.size() - 1))

    def full_scores(self, sentence, bint bos=True, bint eos=True):
        """For each token: its log10 probability, the length of the n-gram that matched, and whether it is unknown."""
        cdef Sentence scored
        cdef size_t at
        score_text(self, utf8_of(sentence), bos, eos, &scored)
        return iter([
            (scored.log_probs[at], scored.lengths[at], scored.tokens[at] == self.unknown)
            for at in range(1, scored.tokens.size())
        ])

    def BeginSentenceWrite(self, State state not None):
        """Sets the state to the start of a sentence."""
        state.node = self.start

    def NullContextWrite(self, State state not None):
        """Sets the state to the empty history."""
        state.node = NO_HISTORY

    def BaseScore(self, State in_state not None, word, State out_state not None):
        """The word's log10 probability after `in_state`. Sets `out_state` to the history that follows."""
        return step_from(self, in_state, word_id(self, utf8_of(word)), out_state).log_prob

    def BaseFullScore(self, State in_state not None, word, State out_state not None):
        """As `BaseScore`, with the result as a `FullScoreReturn`."""
        cdef uint32_t id = word_id(self, utf8_of(word))
        cdef Step step = step_from(self, in_state, id, out_state)
        cdef FullScoreReturn full = FullScoreReturn.__new__(FullScoreReturn)
        full.log_prob, full.ngram_length, full.oov = step.log_prob, self.table.order_of(step.node), id == self.unknown
        return full


def plain_log_prob(Queries queries not None, bytes line not None):
    cdef Span text = utf8_of(line)
    cdef Sentence scored
    cdef double total = 0
    cdef size_t at
    if memchr(text.start, c'<', text.length):
        return None
    score_text(queries, text, True, True, &scored)
    for at in range(1, scored.tokens.size()):
        total += scored.log_probs[at]
    return total


cdef inline Step step_from(Queries queries, State before, uint32_t word, State after) except *:
    if before.node >= queries.state_limit:
        raise ValueError("the state belongs to another model")
    cdef Step step
    if queries.lm.orders:
        step = compact_step(queries, before.node, word)
    else:
        step = hashed_step(queries, before.node, word)
    after.node = step.state
    return step


cdef inline Step compact_step(Queries queries, uint32_t state, uint32_t word) except *:
    require_intact(queries)
    cdef Match match = advance_compact(queries.lm.orders, queries.lm.order, state, word, &queries.latest)
    return Step(match.log_prob, match.state, match.node)


cdef inline Step hashed_step(Queries queries, uint32_t state, uint32_t word) except *:
    if queries.walk.cache.empty():
        allocate_cache(&queries.lm, &queries.walk)
    if state != queries.walk.suffixes[0]:
        require_intact(queries)
        move_to(&queries.lm, &queries.walk, state)
    begin_step(&queries.lm, &queries.walk, word)
    if require_intact(queries):  # Here the clock is read while memory is awaited anyway.
        move_to(&queries.lm, &queries.walk, state)
        begin_step(&queries.lm, &queries.walk, word)
    return finish_step(&queries.lm, &queries.walk, word)


cdef inline uint32_t word_id(Queries queries, Span word) except? 0xFFFFFFFF:
    require_model(queries)
    cdef int32_t found = queries.vocabulary.lookup(word)
    return <uint32_t>found if found != ABSENT else unlisted_id(queries, word)


cdef inline int require_model(Queries queries) except -1:
    if queries.state_limit == 0:
        raise ValueError("the model has not been loaded")
    return 0


cdef inline bint require_intact(Queries queries) except -1:
    """Comes before every read of the table; the words are a copy.

    Gives whether it has looked at the file, in which time another thread may have made queries.
    """
    if queries.check_file is None:
        return False
    cdef uint64_t now = ticks()
    cdef bint due = now - queries.last_use >= PAUSE or now - queries.last_look >= BETWEEN_LOOKS
    if due:
        queries.check_file()
        queries.last_look = now
    queries.last_use = now
    return due


cdef uint32_t unlisted_id(Queries queries, Span word) except? 0xFFFFFFFF:
    """A model's words are in NFC, whatever its ARPA file had."""
    cdef int32_t found = ABSENT
    cdef size_t at
    for at in range(word.length):
        if <unsigned char>word.start[at] > 127:
            found = queries.vocabulary.find(normalize("NFC", word.start[:word.length].decode("utf-8", "replace")))
            break
    return <uint32_t>found if found != ABSENT else queries.unknown


cdef int score_text(Queries queries, Span text, bint bos, bint eos, Sentence* scored) except -1:
    cdef const char* cursor = text.start
    cdef const char* end = text.start + text.length
    cdef vector[Span] words
    cdef Span word
    cdef size_t at
    require_model(queries)
    require_intact(queries)
    words.reserve(min(text.length // 2 + 1, <size_t>60))
    while cursor < end:
        word = next_token(&cursor, end)
        if word.length:
            words.push_back(word)
        else:
            cursor += cursor < end  # A line end is a blank too.
    scored.tokens.assign(1 + words.size() + eos, queries.end)
    scored.tokens[0] = queries.begin if bos else NOWHERE
    queries.vocabulary.lookup_all(words.data(), words.size(), <int32_t*>scored.tokens.data() + 1)
    for at in range(words.size()):
        if <int32_t>scored.tokens[at + 1] == ABSENT:
            scored.tokens[at + 1] = unlisted_id(queries, words[at])
    scored.log_probs.resize(scored.tokens.size())
    scored.lengths.resize(scored.tokens.size())
    score_tokens(
        &queries.lm, scored.tokens.data(), scored.tokens.size(), scored.log_probs.data(), scored.lengths.data()
    )
    return 0


cdef inline float total_of(const Sentence* scored) noexcept:
    """In single precision, as KenLM adds them."""
    cdef float total = 0
    cdef size_t at
    for at in range(1, scored.log_probs.size()):
        total += scored.log_probs[at]
    return total
