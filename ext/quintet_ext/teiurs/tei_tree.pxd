# This must come before lxml's headers.
cdef extern from *:
    """
    // lxml's header defines this, with a call to libxml2, which is not linked. GCC at -O0 emits it unless it is inline.
    #ifndef __clang__
    static inline void* lxml_unpack_xmldoc_capsule(PyObject* capsule, int* is_owned);
    #endif
    """

from libc.stdint cimport uint32_t
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector
from lxml.includes.etreepublic cimport _Document
from lxml.includes.tree cimport xmlNode

from quintet_ext.teiurs.id_table cimport IdTable


cpdef enum Role:
    INLINE
    WORD
    SENTENCE
    UTTERANCE
    PARAGRAPH
    LINE  # Stands on a line of its own.
    BREAK  # Parts the words on either side.
    CHOICE  # Only its first child is text.
    HIDDEN  # Holds nothing of the text.
    SPEECH  # A speech in a play. It stands on a line of its own, as does
    LABEL  # the name of its speaker.
    NAME  # A name or another referring string.


cpdef enum Spacing:
    COLLAPSE  # A run of blanks is one blank.
    SPACE_WORDS  # The same, and a blank also stands between any two words.
    DROP_BREAKS  # Tabs and line breaks are not text.


cdef enum Gap:
    NO_GAP
    BLANK
    NEW_LINE
    BLANK_LINE


cdef struct Run:  # Characters that were copied from the XML's character data to the text.
    uint32_t raw
    uint32_t offset
    uint32_t length


cdef struct Place:  # Of an element: its span in the text, and its start in the character data.
    uint32_t start
    uint32_t end
    uint32_t raw


cdef class Transcript:
    cdef readonly str text
    cdef readonly list starts, ends, divisions, names, repeated
    cdef readonly dict features
    cdef readonly set empty
    cdef readonly bint loose

    cdef _Document _document
    cdef dict _roles
    cdef unordered_map[size_t, int] _known_roles
    cdef Spacing _spacing
    cdef bint _reads_words, _in_word, _joined
    cdef IdTable _ids
    cdef vector[Place] _places  # In the order of the ids.
    cdef vector[uint32_t] _word_starts, _word_ends
    cdef vector[uint32_t] _nameless  # The words that had no id.
    cdef vector[xmlNode*] _word_nodes
    cdef list _words
    cdef string _bytes
    cdef vector[Run] _runs
    cdef Py_ssize_t _length, _raw
    cdef Gap _gap  # Is written only when more text follows.

    cdef const Place* find(self, const char* name) except? NULL
    cdef bint find_words(self, Py_ssize_t start, Py_ssize_t end, xmlNode** words) noexcept
    cdef Run _last_run(self, Py_ssize_t position, bint is_raw) noexcept
    cdef int _role(self, const xmlNode* node) except -1
    cdef int _visit(self, xmlNode* node, bint verbatim) except -1
    cdef int _children(self, xmlNode* parent, bint verbatim, const xmlNode* only) except -1
    cdef void _part(self, const xmlNode* node, int role, bint verbatim) noexcept
    cdef inline void _widen(self, Gap gap) noexcept
    cdef int _note(self, xmlNode* node, int role, Py_ssize_t start, Py_ssize_t raw) except -1
    cdef int _word(self, xmlNode* node, bint verbatim) except -1
    cdef int _add_empty_form(self, bint verbatim) except -1
    cdef int _word_features(self, const xmlNode* node) except -1
    cdef inline int _word_feature(self, str name, const char* value) except -1
    cdef int _add_text(self, const char* text, bint verbatim) except -1
    cdef int _copy(self, const char* text, size_t size) except -1
