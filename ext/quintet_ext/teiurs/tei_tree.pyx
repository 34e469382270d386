"""Takes the text and tokens out of a parsed TEI tree, without a Python object for each node.

It makes one depth-first walk over libxml2's nodes, which lxml's public C interface exposes. The text is built
as UTF-8, with a sorted table of the runs that were copied, so that an offset in the text and one in the XML's
character data convert by binary search. Node pointers are kept, so no word may be removed from the tree while its
transcript is in use.
"""

from cython.operator cimport dereference
from libc.stdint cimport uint32_t
from libc.string cimport strlen, strspn
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector
from lxml.includes.etreepublic cimport _Element, elementFactory, import_lxml__etree
from lxml.includes.tree cimport XML_ELEMENT_NODE, xmlNode

from quintet_ext.teiurs.id_table cimport IdTable
from quintet_ext.teiurs.xml_nodes cimport (
    attribute_of, characters, characters_in, child_named, decoded, element_from, has_value, id_of, is_blank, is_named,
    is_text, same,
)

import_lxml__etree()

EMPTY_FORM = "∅"


cdef inline Py_ssize_t index_in(vector[uint32_t]& edges, Py_ssize_t offset) noexcept:
    cdef size_t index = lower_bound(edges.begin(), edges.end(), <uint32_t>offset) - edges.begin()
    return <Py_ssize_t>index if index < edges.size() and <Py_ssize_t>edges[index] == offset else -1


cdef class Transcript:
    """The running text of an element. `raw` offsets count its character data as it stands in the XML."""

    def __init__(self, _Element element not None, dict roles not None, Spacing spacing, bint read_words=True):
        self.starts, self.ends, self.divisions, self.names, self.repeated = [], [], [], [], []
        self.features, self.empty, self._ids = {}, set(), IdTable()
        self._document, self._roles, self._spacing, self._reads_words = element._doc, roles, spacing, read_words
        self._visit(element._c_node, False)
        if max(self._raw, self._length) >> 32:
            raise MemoryError  # Runs and places have 32 bits, since a long text has a million of them.
        self.text = self._bytes.decode("utf-8")
        self._bytes.clear()
        self._bytes.shrink_to_fit()

    @property
    def words(self):
        if self._words is None:
            self._words = [elementFactory(self._document, node) for node in self._word_nodes]
        return self._words

    def word(self, size_t index):
        return elementFactory(self._document, self._word_nodes.at(index))

    def word_at(self, Py_ssize_t offset, bint is_end):
        return index_in(self._word_ends, offset) if is_end else index_in(self._word_starts, offset)

    def word_id(self, size_t index):
        return id_of(self._word_nodes.at(index))

    def words_without_id(self):
        return [index for index in self._nameless if not attribute_of(self._word_nodes[index], "id")]

    def range_ids(self, Py_ssize_t start, Py_ssize_t end):
        cdef xmlNode* words[2]
        return (id_of(words[0]), id_of(words[1])) if self.find_words(start, end, words) else None

    cdef bint find_words(self, Py_ssize_t start, Py_ssize_t end, xmlNode** words) noexcept:
        """Whether a span begins and ends with words, which then go into `words`."""
        cdef Py_ssize_t first = index_in(self._word_starts, start), last = first
        if first < 0 or <Py_ssize_t>self._word_ends[first] != end:
            last = index_in(self._word_ends, end)
        if not 0 <= first <= last:
            return False
        words[0], words[1] = self._word_nodes[first], self._word_nodes[last]
        return True

    def forget_places(self):
        cdef vector[Place] no_places
        self._places.swap(no_places)
        self._ids.clear()

    def place(self, str name not None):
        cdef const Place* found = self.find(name.encode("utf-8", "replace"))
        return (found.start, found.end, found.raw) if found else None

    cdef const Place* find(self, const char* name) except? NULL:
        cdef uint32_t number = self._ids.number(name)
        return &self._places[number - 1] if number else NULL

    def offset(self, Py_ssize_t raw):
        """The offset in the text for one in the character data, or None past its end."""
        if raw > self._raw:
            return None
        cdef Run run = self._last_run(raw, True)
        return run.offset + min(raw - run.raw, <Py_ssize_t>run.length)

    def raw(self, Py_ssize_t offset):
        """The offset in the character data for one in the text."""
        cdef Run run = self._last_run(offset, False)
        return run.raw + min(offset - run.offset, <Py_ssize_t>run.length)

    cdef Run _last_run(self, Py_ssize_t position, bint is_raw) noexcept:
        cdef size_t low = 0, high = self._runs.size(), middle
        while low < high:
            middle = (low + high) // 2
            if (self._runs[middle].raw if is_raw else self._runs[middle].offset) <= position:
                low = middle + 1
            else:
                high = middle
        return self._runs[low - 1] if low else Run(0, 0, 0)

    cdef int _role(self, const xmlNode* node) except -1:
        known = self._known_roles.find(<size_t>node.name)
        if known != self._known_roles.end():
            return dereference(known).second
        cdef int role = self._roles.get(decoded(<const char*>node.name), Role.INLINE)
        self._known_roles[<size_t>node.name] = role
        return role

    cdef int _visit(self, xmlNode* node, bint verbatim) except -1:
        cdef int role = self._role(node)
        if role == Role.HIDDEN:
            self._raw += characters_in(node)
            return 0
        cdef const char* space = attribute_of(node, "space")
        if space:
            verbatim = same(space, "preserve")
        cdef size_t first_run = self._runs.size()
        cdef Py_ssize_t raw = self._raw
        if role == Role.WORD and not self._in_word:
            self._word(node, verbatim)
        elif role == Role.CHOICE:
            self._children(node, verbatim, element_from(node.children))
        else:
            self._part(node, role, verbatim)
            self._children(node, verbatim, NULL)
            self._part(node, role, verbatim)
        cdef Py_ssize_t start = self._runs[first_run].offset if first_run < self._runs.size() else self._length
        self._note(node, role, start, raw)
        return 0

    cdef int _children(self, xmlNode* parent, bint verbatim, const xmlNode* only) except -1:
        cdef xmlNode* child = parent.children
        while child:
            if only and child != only:
                self._raw += characters_in(child)
            elif child.type == XML_ELEMENT_NODE:
                self._visit(child, verbatim)
            elif is_text(child):
                self._add_text(<const char*>child.content, verbatim)
            child = child.next
        return 0

    cdef void _part(self, const xmlNode* node, int role, bint verbatim) noexcept:
        if verbatim or self._in_word:
            return
        if role == Role.PARAGRAPH:
            self._widen(BLANK_LINE)
        elif role == Role.SENTENCE or role == Role.UTTERANCE or role == Role.LINE:
            self._widen(NEW_LINE)
        elif role == Role.SPEECH or role == Role.LABEL:
            self._widen(NEW_LINE)
        elif role == Role.BREAK and has_value(node, "break", "no"):
            self._joined = True
        elif role == Role.BREAK:
            self._widen(BLANK)

    cdef inline void _widen(self, Gap gap) noexcept:
        if gap > self._gap:
            self._gap = gap

    cdef int _note(self, xmlNode* node, int role, Py_ssize_t start, Py_ssize_t raw) except -1:
        cdef bint is_token = role == Role.WORD and not self._in_word
        cdef const char* name = attribute_of(node, "id")
        if name and (self._reads_words or not is_token):
            if self._ids.insert(name + (name[0] == c'#')):
                self._places.push_back(Place(start, self._length, raw))
            else:
                self.repeated.append(elementFactory(self._document, node))
        if is_token:
            self.starts.append(start)
            self.ends.append(self._length)
            self._word_starts.push_back(start)
            self._word_ends.push_back(self._length)
            if not name:
                self._nameless.push_back(self._word_nodes.size())
            self._word_nodes.push_back(node)
        elif role == Role.NAME:
            self.names.append((start, self._length, elementFactory(self._document, node)))
        elif (Role.SENTENCE <= role <= Role.PARAGRAPH or role >= Role.SPEECH) and not self._in_word:
            self.divisions.append((role, start, self._length, elementFactory(self._document, node)))
        return 0

    cdef int _word(self, xmlNode* node, bint verbatim) except -1:
        cdef const xmlNode* form = child_named(node, "form")
        cdef size_t first_run = self._runs.size()
        cdef bint both = has_value(node, "join", "both")
        if not verbatim and (form or self._spacing == Spacing.SPACE_WORDS):
            self._widen(BLANK)
        self._joined |= both or has_value(node, "join", "left")
        self._in_word = True
        self._children(node, has_value(node, "space", "preserve"), form)
        if first_run == self._runs.size():
            self._add_empty_form(verbatim)
        self._in_word = False
        self._joined = both or has_value(node, "join", "right")
        if self._reads_words:
            self._word_features(node)
        return 0

    cdef int _add_empty_form(self, bint verbatim) except -1:
        cdef bytes form = EMPTY_FORM.encode()
        self._gap = NO_GAP if verbatim else max(self._gap, BLANK)
        self._copy(form, len(form))
        self._raw -= 1
        self._runs.back().length = 0
        self.empty.add(len(self.starts))
        self._gap = NO_GAP if verbatim else BLANK
        return 0

    cdef int _word_features(self, const xmlNode* node) except -1:
        self._word_feature("lemma", attribute_of(node, "lemma"))
        self._word_feature("pos", attribute_of(node, "pos"))
        self._word_feature("msd", attribute_of(node, "msd"))
        self._word_feature("@ana", attribute_of(node, "ana"))
        cdef const xmlNode* child = node.children
        cdef const char* name
        while child:
            name = attribute_of(child, "type") if is_named(child, "ana") else NULL
            if name and child.children and is_text(child.children):
                self._word_feature(decoded(name + (name[0] == c'#')), <const char*>child.children.content)
            child = child.next
        return 0

    cdef inline int _word_feature(self, str name, const char* value) except -1:
        if value:
            column = self.features.get(name)
            if column is None:
                column = self.features[name] = {}
            (<dict>column)[len(self.starts)] = decoded(value)
        return 0

    cdef int _add_text(self, const char* text, bint verbatim) except -1:
        cdef size_t size
        cdef bint blank
        if verbatim:
            self._gap, size = NO_GAP, strlen(text)
            self.loose |= not self._in_word and strspn(text, " \n\t\r") < size
            return self._copy(text, size)
        while text[0]:
            size, blank = 1, is_blank(text[0])
            while text[size] and not blank and not is_blank(text[size]):
                size += 1
            if not blank:
                self._copy(text, size)
                self.loose |= not self._in_word
            else:
                self._raw += 1
                if text[0] == c' ' or self._spacing != Spacing.DROP_BREAKS:
                    self._widen(BLANK)
            text += size
        return 0

    cdef int _copy(self, const char* text, size_t size) except -1:
        cdef size_t gap = 2 if self._gap == BLANK_LINE else self._gap != NO_GAP
        if self._length and not (self._joined and self._gap == BLANK):
            self._bytes.append(gap, c' ' if self._gap == BLANK else c'\n')
            self._length += gap
        self._gap, self._joined = NO_GAP, False
        cdef Py_ssize_t length = characters(text, size)
        self._runs.push_back(Run(self._raw, self._length, length))
        self._bytes.append(text, size)
        self._length += length
        self._raw += length
        return 0
