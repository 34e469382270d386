"""The loops that run once for each unit or schema of every document. Each does the common case and leaves the rest."""

from cpython.unicode cimport PyUnicode_AsUTF8
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.string cimport string
from libcpp.vector cimport vector

ctypedef pair[Py_ssize_t, Py_ssize_t] Position  # A unit's start and its negated end, so that the longest comes first.
ctypedef pair[Position, Py_ssize_t] Entry  # With the unit's index.


def untidy_units(units, str text not None):
    return [unit for unit in units if not is_tidy(unit.spans, text)]


cdef bint is_tidy(spans, str text) except -1:
    if len(spans) != 1:
        return False
    start, end = spans[0]
    if not 0 <= start < end <= len(text):  # Compared as Python numbers, since a file may give any.
        return False
    cdef Py_UCS4 first = text[<Py_ssize_t>start], last = text[<Py_ssize_t>end - 1]
    return not first.isspace() and not last.isspace()


def text_ranks(units):
    cdef vector[Entry] entries
    cdef Py_ssize_t index, start, end
    for index in range(len(units)):
        if spans := units[index].spans:
            start, end = spans[0][0], spans[len(spans) - 1][1]
            entries.push_back(Entry(Position(start, -end), index))
    sort(entries.begin(), entries.end())
    return {units[entries[index].second].id: index for index in range(<Py_ssize_t>entries.size())}


def schema_elements(schemas, dict names not None, str for_one not None, str for_several not None):
    return [schema_element(schema, names, for_one, for_several) for schema in schemas]


cdef str schema_element(schema, dict names, str for_one, str for_several):
    members = schema.members
    if not members or schema.features:
        return None
    cdef string element = b"<"
    element.append(PyUnicode_AsUTF8(for_one if len(members) == 1 else for_several))
    element.append(b' xml:id="').append(PyUnicode_AsUTF8(names[schema.id])).append(b'" target="')
    for member in members:
        if (name := names.get(member)) is None:
            return None
        element.append(b"#").append(PyUnicode_AsUTF8(name)).append(b" ")
    element.pop_back()
    return element.append(b'"/>').decode("utf-8")
