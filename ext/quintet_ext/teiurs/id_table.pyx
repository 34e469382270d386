"""A set of XML ids without a Python object for each: one string of names, and a flat hash table of their numbers.

Collisions are resolved by double hashing. The table is at most half full. The Python methods are those of `set`.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8
from libc.stdint cimport uint32_t
from libc.string cimport strcmp
from libcpp.string cimport string
from libcpp.vector cimport vector


@cython.final
cdef class IdTable:
    def __init__(self, names=()):
        self.update(names)

    def __len__(self):
        return self._starts.size()

    def __iter__(self):
        return iter(self.joined().split("\0")[1:])

    def __contains__(self, str name not None):
        return holds(self, name)

    def joined(self):
        return self._names.decode("utf-8")

    def add(self, str name not None):
        self.insert(PyUnicode_AsUTF8(name))

    def update(self, names):
        for name in names:
            self.insert(PyUnicode_AsUTF8(name))

    def isdisjoint(self, names):
        for name in names:
            if holds(self, name):
                return False
        return True

    def issuperset(self, IdTable other not None):
        cdef size_t index
        for index in range(other._starts.size()):
            if not self.number(other._name(index)):
                return False
        return True

    def clear(self):
        cdef string no_names
        cdef vector[uint32_t] no_starts, no_slots
        self._names.swap(no_names)
        self._starts.swap(no_starts)
        self._slots.swap(no_slots)

    cdef uint32_t number(self, const char* name) noexcept:
        """Counted from 1 in the order of adding; 0 for a name that is not there."""
        return self._slot(name)[0] if self._slots.size() else 0

    cdef bint insert(self, const char* name) except -1:
        """Returns whether the name is new."""
        cdef size_t index
        if 2 * self._starts.size() >= self._slots.size():
            self._slots.assign(max(<size_t>4096, 4 * self._slots.size()), 0)
            for index in range(self._starts.size()):
                self._slot(self._name(index))[0] = index + 1
        cdef uint32_t* slot = self._slot(name)
        if slot[0]:
            return False
        if (<unsigned long long>self._names.size() + 1) >> 32:
            raise MemoryError
        self._starts.push_back(self._names.size() + 1)
        self._names.push_back(0)
        self._names.append(name)
        slot[0] = self._starts.size()
        return True

    cdef inline const char* _name(self, size_t index) noexcept:
        return self._names.c_str() + self._starts[index]

    cdef inline uint32_t* _slot(self, const char* name) noexcept:
        """The name's slot, or the free one where it would go.

        The first try reads the name as a decimal number, so that w1, w2 and so on are neighbours in memory. Further
        tries step by its FNV-1a hash, so that two such series do not pile up.
        """
        cdef size_t index = 0, at = 0, mask = self._slots.size() - 1
        cdef uint32_t step = 2166136261U
        while name[at]:
            index = index * 10 + <unsigned char>name[at]
            step = (step ^ <unsigned char>name[at]) * 16777619U
            at += 1
        cdef uint32_t* slot = &self._slots[index & mask]
        while slot[0] and strcmp(self._name(slot[0] - 1), name):
            index += step | 1
            slot = &self._slots[index & mask]
        return slot


cdef bint holds(IdTable table, str name) except -1:
    try:
        return "\0" not in name and table.number(PyUnicode_AsUTF8(name)) != 0
    except UnicodeEncodeError:  # A lone surrogate, which XML cannot have.
        return False
