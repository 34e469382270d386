"""Takes the stand-off elements, feature structures, ids and pointers out of a parsed TEI tree.

Each class makes one depth-first walk over libxml2's nodes, which lxml's public C interface exposes. `Rows` keeps node
pointers, so it must not be used once its elements have been removed from the tree.
"""

from quintet_ext.teiurs.tei_tree cimport Place, Transcript  # Before lxml's headers; tei_tree.pxd says why.

from libc.string cimport strchr, strlen, strncmp
from libcpp.string cimport string
from libcpp.vector cimport vector
from lxml.includes.etreepublic cimport _Document, _Element, elementFactory, import_lxml__etree
from lxml.includes.tree cimport xmlAttr, xmlNode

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

    def ranges(self, Transcript transcript not None, str prefix not None):
        cdef bytes start = prefix.encode("utf-8", "replace")
        return [self._range(node, transcript, start) for node in self._nodes]

    def sets(self):
        return [self._set(node) for node in self._nodes]

    cdef tuple _range(self, xmlNode* node, Transcript transcript, const char* prefix):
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
        return name, ((first.start, last.end),), decoded(ana) if ana else None, self._line(node)

    cdef tuple _set(self, xmlNode* node):
        cdef const char* target = attribute_of(node, "target")
        name = id_of(node)
        if name is None or not target or node.children or attribute_count(node) != 2:
            return None
        if target[0] == c'#' and is_plain_name(target + 1):
            return name, (decoded(target + 1),), self._line(node)
        return name, tuple(decoded(target).replace("#", "").split()), self._line(node)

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

    cdef readonly bint plain_ids, plain_attributes, in_namespaces

    cdef string _ids, _pointers  # Each item follows a zero byte, or a blank.
    cdef bint _takes_pointers

    def __init__(self, _Element element not None, bint pointers=False):
        self._takes_pointers = pointers
        self.plain_ids = self.plain_attributes = self.in_namespaces = True
        self._visit(element._c_node)

    @property
    def joined_ids(self):
        return self._ids.decode("utf-8")

    @property
    def ids(self):
        return self.joined_ids.split("\0")[1:]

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
            self._ids.push_back(0)
            self._ids.append(value_of(attribute))
            self.plain_ids &= is_plain_name(value_of(attribute))
            return 0
        if self._takes_pointers and strchr(value_of(attribute), c'#'):
            self._pointers.push_back(c' ')
            self._pointers.append(value_of(attribute))
        if attribute.ns or same(<const char*>attribute.name, "id"):
            self.plain_attributes &= in_xml_namespace(attribute)
        return 0
