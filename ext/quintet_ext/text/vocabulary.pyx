"""Gives words dense integer ids, and turns tokenised text into ids and back."""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, strlen
from libcpp.vector cimport vector

from quintet_ext.base.arrays cimport to_array
from quintet_ext.base.hashing cimport hash_bytes, mix
from quintet_ext.base.simd cimport prefetch

cdef enum:
    BATCH = 256  # Words whose cache misses overlap.

cdef const char* NO_LETTERS = b"\0\0\0\0"


cdef inline uint64_t short_key(Span word) noexcept nogil:
    """Of one to eight bytes. Reads that may overlap cover them, without a branch and without going past their end."""
    cdef const unsigned char* text = <const unsigned char*>word.start
    cdef uint64_t if_four = -<uint64_t>(word.length >= 4)
    cdef const char* source = <const char*>((<size_t>word.start & if_four) | (<size_t>NO_LETTERS & ~if_four))
    cdef uint32_t first, last
    memcpy(&first, source, 4)
    memcpy(&last, source + ((word.length - 4) & if_four), 4)
    cdef uint64_t few = text[0] << 16 | text[word.length // 2] << 8 | text[word.length - 1]
    return <uint64_t>first << 32 | last | (few & ~if_four)


cdef inline uint64_t key_of(Span word) noexcept nogil:
    return short_key(word) if 0 < word.length <= 8 else hash_bytes(word.start, word.length)


cdef inline size_t home_slot(Vocabulary vocabulary, Span word, uint64_t key) noexcept nogil:
    return mix(key + word.length) & (vocabulary.slots.size() - 1)


cdef void lookup_batch(Vocabulary vocabulary, const Span* words, size_t count, int32_t* ids) noexcept nogil:
    """A word needs its slot, and a long word then its start and its text. Each is fetched for all before the next.

    Most words are short and lie in their home slot. They take no branch, and the others are listed for later.
    """
    cdef uint64_t keys[BATCH]
    cdef const WordSlot* homes[BATCH]
    cdef uint32_t listed[BATCH]
    cdef size_t i, at, size = 0
    for i in range(count):
        keys[i], listed[size] = short_key(words[i]) if words[i].length else 0, i
        size += not 0 < words[i].length <= 8
    for i in range(size):
        keys[listed[i]] = key_of(words[listed[i]])
    for i in range(count):
        homes[i] = &vocabulary.slots[home_slot(vocabulary, words[i], keys[i])]
        prefetch(homes[i])
    size = 0
    for i in range(count):
        ids[i], listed[size] = homes[i].id, i
        size += (homes[i].key != keys[i]) | (homes[i].length != words[i].length) | (words[i].length > 8)
    for i in range(size):
        prefetch(&vocabulary.starts[max(ids[listed[i]], 0)])
    for i in range(size):
        prefetch(vocabulary.text.c_str() + vocabulary.starts[max(ids[listed[i]], 0)])
    for i in range(size):
        at = listed[i]
        ids[at] = vocabulary.slots[vocabulary.probe(words[at], keys[at])].id


cdef int move_ids(
    Vocabulary vocabulary, vector[Span]* batch, vector[int32_t]* ids, bint add, int32_t unknown
) except -1 nogil:
    """Appends the ids of the batch's words, and empties it."""
    cdef size_t first = ids.size(), i
    ids.resize(first + batch.size())
    cdef int32_t* found = ids.data() + first
    lookup_batch(vocabulary, batch.data(), batch.size(), found)
    for i in range(batch.size()):
        if found[i] == ABSENT:
            found[i] = vocabulary.intern(batch[0][i]) if add else unknown
    batch.clear()
    return 0


@cython.final
cdef class Vocabulary:
    def __cinit__(self):
        self.starts.push_back(0)
        self.slots.assign(16, WordSlot(0, 0, ABSENT))

    def __init__(self, words=()):
        for word in words:
            self.add(word)

    cdef size_t size(self) noexcept nogil:
        return self.starts.size() - 1

    cdef Span span(self, int32_t id) noexcept nogil:
        cdef Span word
        word.start = self.text.c_str() + self.starts[id]
        word.length = self.starts[id + 1] - self.starts[id] - 1
        return word

    cdef size_t probe(self, Span word, uint64_t key) noexcept nogil:
        cdef size_t mask = self.slots.size() - 1
        cdef size_t at = home_slot(self, word, key)
        cdef const WordSlot* slot = &self.slots[at]
        while slot.id != ABSENT:
            if slot.key == key and slot.length == word.length:
                if word.length <= 8 or memcmp(self.span(slot.id).start, word.start, word.length) == 0:
                    break
            at = (at + 1) & mask
            slot = &self.slots[at]
        return at

    cdef int32_t lookup(self, Span word) noexcept nogil:
        return self.slots[self.probe(word, key_of(word))].id

    cdef void lookup_all(self, const Span* words, size_t count, int32_t* ids) noexcept nogil:
        cdef size_t start = 0
        while start < count:
            lookup_batch(self, words + start, min(count - start, <size_t>BATCH), ids + start)
            start += BATCH

    cdef int32_t intern(self, Span word) except -1 nogil:
        cdef uint64_t key = key_of(word)
        cdef size_t at = self.probe(word, key)
        if self.slots[at].id != ABSENT:
            return self.slots[at].id
        if self.size() == <size_t>INT32_MAX or word.length > <size_t>INT32_MAX:
            raise MemoryError()
        self.text.append(word.start, word.length)
        self.text.push_back(0)
        self.starts.push_back(self.text.size())
        self.slots[at].key, self.slots[at].length, self.slots[at].id = key, word.length, self.size() - 1
        if 2 * self.size() > self.slots.size():
            self.grow()
        return self.size() - 1

    cdef int grow(self) except -1 nogil:
        cdef WordSlot slot
        cdef Span word
        cdef size_t id
        slot.key, slot.length, slot.id = 0, 0, ABSENT
        self.slots.assign(2 * self.slots.size(), slot)
        for id in range(self.size()):
            word = self.span(id)
            slot.key, slot.length, slot.id = key_of(word), word.length, id
            self.slots[self.probe(word, slot.key)] = slot
        return 0

    def __len__(self):
        return self.size()

    def add(self, str word not None):
        cdef bytes data = word.encode()
        if b"\0" in data:
            raise ValueError("a word cannot hold NUL")
        return self.intern(Span(data, len(data)))

    def find(self, str word not None):
        cdef bytes data = word.encode()
        return self.lookup(Span(data, len(data)))

    def word(self, Py_ssize_t id):
        if not 0 <= id < <Py_ssize_t>self.size():
            raise IndexError(f"no word has the id {id}")
        cdef Span word = self.span(id)
        return word.start[:word.length].decode()

    def words(self):
        return self.text.decode("utf-8").split("\0")[:self.size()]

    def encode(self, bytes lines not None, bint add=False, int32_t unknown=ABSENT):
        cdef const char* cursor = lines
        cdef const char* end = cursor + len(lines)
        cdef vector[int32_t] ids
        cdef vector[int64_t] offsets = [0]
        cdef vector[Span] tokens
        cdef Span token
        with nogil:
            while cursor < end:
                token = next_token(&cursor, end)
                while token.length:
                    tokens.push_back(token)
                    if tokens.size() == BATCH:
                        move_ids(self, &tokens, &ids, add, unknown)
                    token = next_token(&cursor, end)
                offsets.push_back(ids.size() + tokens.size())
                cursor += cursor < end
            move_ids(self, &tokens, &ids, add, unknown)
        return to_array(ids.data(), ids.size(), "int32"), to_array(offsets.data(), offsets.size(), "int64")

    def pack(self):
        return to_array(self.text.c_str(), self.text.size(), "uint8")

    @staticmethod
    def unpack(const unsigned char[::1] packed not None):
        cdef Vocabulary vocabulary = Vocabulary()
        cdef Py_ssize_t at = 0
        cdef size_t expected
        cdef Span word
        if packed.shape[0] and packed[packed.shape[0] - 1] != 0:
            raise ValueError("the last word is cut short")
        str(packed, "utf-8")  # Raises where the words are not UTF-8.
        while at < packed.shape[0]:
            word.start = <const char*>&packed[at]
            word.length = strlen(word.start)
            expected = vocabulary.size()
            if <size_t>vocabulary.intern(word) != expected:
                raise ValueError("a word is listed twice")
            at += word.length + 1
        return vocabulary
