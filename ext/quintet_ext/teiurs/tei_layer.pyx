"""Takes the stand-off elements, feature structures, ids and pointers out of a parsed TEI tree, and makes the
plainest of those elements for the writer.

Each class makes one depth-first walk over libxml2's nodes, which lxml's public C interface exposes. `Rows` keeps node
pointers, so it must not be used once its elements have been removed from the tree.
"""

from quintet_ext.teiurs.tei_tree cimport Place, Transcript  # Before lxml's headers; tei_tree.pxd says why.

from cpython.unicode cimport PyUnicode_AsUTF8
from libc.string cimport strchr, strlen, strncmp
from libcpp.string cimport string
from libcpp.vector cimport vector
from lxml.includes.etreepublic cimport _Document, _Element, elementFactory, import_lxml__etree
from lxml.includes.tree cimport xmlAttr, xmlNode

from quintet_ext.teiurs.id_table cimport IdTable
from quintet_ext.teiurs.xml_nodes cimport (
    attribute_count, attribute_of, decoded, element_from, id_of, is_named, is_plain_name, plain_text, same, value_of,
)

import_lxml__etree()


cdef enum:
    LAST_SHORT_LINE = 65535  # libxml2 keeps higher line numbers elsewhere.


cdef class Rows:
    """The pointing elements of one parent. A row is made only when it is asked for."""

    cdef _Document _document
    cdef vector[xmlNode*] _nodes

    def __len__(self):
        return self._nodes.size()

    def __getitem__(self, size_t index):
        if index >= self._nodes.size():
            raise IndexError(index)
        cdef xmlNode* node = self._nodes[index]
        return decoded(<const char*>node.name), self._line(node), self._attributes(node)

    def add_units(self, list units not None, kind, str label, Transcript transcript not None, str prefix, take):
        cdef bytes start = prefix.encode("utf-8", "replace")
        cdef size_t index
        for index in range(self._nodes.size()):
            if (unit := self._unit(self._nodes[index], kind, label, transcript, start, take)) is None:
                yield self[index]
            else:
                units.append(unit)

    def add_schemas(self, list schemas not None, kind, str label):
        cdef size_t index
        for index in range(self._nodes.size()):
            if (schema := self._schema(self._nodes[index], kind, label)) is None:
                yield self[index]
            else:
                schemas.append(schema)

    cdef object _unit(self, xmlNode* node, kind, str label, Transcript transcript, const char* prefix, take):
        cdef const char* source = attribute_of(node, "from")
        cdef const char* target = attribute_of(node, "to")
        cdef const char* ana = attribute_of(node, "ana")
        name = id_of(node)
        if name is None or not source or not target or node.children or attribute_count(node) != 3 + (ana != NULL):
            return None
        cdef const Place* first = transcript.find(without_prefix(source, prefix))
        cdef const Place* last = transcript.find(without_prefix(target, prefix))
        if not first or not last or not first.start < first.end <= last.end:
            return None
        spans = ((first.start, last.end),)
        features = take(decoded(ana)) if ana else {}  # Cython 3.1 refuses this after `:=`.
        if features is None:
            return None
        unit = self._annotation(node, kind, name, label, features)
        unit.spans = spans
        return unit

    cdef object _schema(self, xmlNode* node, kind, str label):
        cdef const char* target = attribute_of(node, "target")
        name = id_of(node)
        if name is None or not target or node.children or attribute_count(node) != 2:
            return None
        schema = self._annotation(node, kind, name, label, {})
        if target[0] == c'#' and is_plain_name(target + 1):
            schema.members = (decoded(target + 1),)
        else:
            schema.members = tuple(decoded(target).replace("#", "").split())
        return schema

    cdef object _annotation(self, xmlNode* node, type kind, str name, str label, features):
        """With the fields that units and schemas share. Setting them here takes half the time of `__init__`."""
        annotation = kind.__new__(kind)
        annotation.id, annotation.type, annotation.features, annotation.line = name, label, features, self._line(node)
        return annotation

    cdef object _line(self, xmlNode* node):
        if node.line < LAST_SHORT_LINE:
            return node.line
        return elementFactory(self._document, node).sourceline

    cdef dict _attributes(self, xmlNode* node):
        """With the element itself under the empty name, if it has content."""
        cdef dict values = {}
        cdef const xmlAttr* attribute = node.properties
        while attribute:
            values[decoded(<const char*>attribute.name)] = decoded(value_of(attribute))
            attribute = attribute.next
        if node.children:
            values[""] = elementFactory(self._document, node)
        return values


def span_elements(list units not None, dict names not None, Transcript transcript not None, str prefix not None):
    cdef string element
    cdef const char* start = PyUnicode_AsUTF8(prefix)
    cdef xmlNode* words[2]
    cdef list elements = []
    for unit in units:
        spans = unit.spans
        if len(spans) != 1 or unit.features or not transcript.find_words(spans[0][0], spans[0][1], words):
            elements.append(None)
            continue
        element.assign(b'<span xml:id="').append(PyUnicode_AsUTF8(names[unit.id]))
        element.append(b'" from="').append(start).append(bare_id(words[0]))
        element.append(b'" to="').append(start).append(bare_id(words[1])).append(b'"/>')
        elements.append(element.decode("utf-8"))
    return elements


cdef inline const char* bare_id(const xmlNode* word) except NULL:
    cdef const char* name = attribute_of(word, "id")
    if not name:
        raise ValueError("a word has no id")
    return name + (name[0] == c'#')


cdef inline const char* without_prefix(const char* text, const char* prefix) noexcept:
    return text + strlen(prefix) if strncmp(text, prefix, strlen(prefix)) == 0 else text


cdef class StandOff:
    """The pointing elements and the feature structures under an element, grouped by their parents."""

    cdef readonly list groups, libraries

    cdef _Document _document
    cdef bint _reads_structures

    def __init__(self, _Element element not None, bint structures=True):
        self.groups, self.libraries, self._reads_structures = [], [], structures
        self._document = element._doc
        self._visit(element._c_node)

    cdef int _visit(self, xmlNode* parent) except -1:
        cdef Rows rows = None
        cdef dict structures = None
        cdef xmlNode* node = element_from(parent.children)
        while node:
            if is_named(node, "fs") and not self._reads_structures:
                pass
            elif is_named(node, "fs"):
                if structures is None:
                    structures = {}
                    self.libraries.append((elementFactory(self._document, parent), structures))
                structures.setdefault(id_of(node), self._structure(node))
            elif is_named(node, "span") or is_named(node, "link") or is_named(node, "join") or is_named(node, "ptr"):
                if rows is None:
                    rows = Rows()
                    rows._document = self._document
                    self.groups.append((elementFactory(self._document, parent), rows))
                rows._nodes.push_back(node)
            elif element_from(node.children) and not is_named(node, "teiHeader"):
                self._visit(node)
            node = element_from(node.next)
        return 0

    cdef object _structure(self, xmlNode* node):
        """A dict if each feature is one plain string, which is the common case; else the element."""
        cdef dict features = {}
        cdef xmlNode* feature = element_from(node.children)
        cdef bint plain = not node.properties or not node.properties.next
        while feature and plain:
            name, value = self._feature_name(feature), self._string_value(feature)
            plain = name is not None and value is not None and name not in features
            features[name] = value
            feature = element_from(feature.next)
        return features if plain else elementFactory(self._document, node)

    cdef str _feature_name(self, const xmlNode* feature):
        cdef const char* name = attribute_of(feature, "name")
        return decoded(name) if name and not feature.properties.next else None

    cdef str _string_value(self, const xmlNode* feature):
        cdef xmlNode* value = element_from(feature.children)
        return plain_text(value) if value and is_named(value, "string") and not element_from(value.next) else None


cdef inline bint is_xml_id(const xmlAttr* attribute) noexcept:
    return same(<const char*>attribute.name, "id") and in_xml_namespace(attribute)


cdef inline bint in_xml_namespace(const xmlAttr* attribute) noexcept:
    return attribute.ns and attribute.ns.prefix and same(<const char*>attribute.ns.prefix, "xml")


cdef class Survey:
    """The ids and pointers in the attributes of an element and its descendants."""

    cdef readonly IdTable ids
    cdef readonly bint plain_ids, plain_attributes, in_namespaces

    cdef string _pointers
    cdef bint _takes_ids, _takes_pointers

    def __init__(self, _Element element not None, *, bint ids=True, bint pointers=False):
        self.ids, self._takes_ids, self._takes_pointers = IdTable(), ids, pointers
        self.plain_ids = self.plain_attributes = self.in_namespaces = True
        self._visit(element._c_node)

    @property
    def pointers(self):
        return self._pointers.decode("utf-8")

    cdef int _visit(self, xmlNode* node) except -1:
        cdef const xmlAttr* attribute = node.properties
        self.in_namespaces &= node.ns != NULL
        while attribute:
            self._note(attribute)
            attribute = attribute.next
        cdef xmlNode* child = element_from(node.children)
        while child:
            self._visit(child)
            child = element_from(child.next)
        return 0

    cdef inline int _note(self, const xmlAttr* attribute) except -1:
        if is_xml_id(attribute):
            if self._takes_ids:
                self.plain_ids &= self.ids.insert(value_of(attribute)) and is_plain_name(value_of(attribute))
            return 0
        if self._takes_pointers and strchr(value_of(attribute), c'#'):
            self._pointers.push_back(c' ')
            self._pointers.append(value_of(attribute))
        if attribute.ns or same(<const char*>attribute.name, "id"):
            self.plain_attributes &= in_xml_namespace(attribute)
        return 0
