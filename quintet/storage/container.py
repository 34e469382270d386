"""The one file format of all models: a fixed prefix, a JSON header, then arrays that are used where they are mapped.

docs/formats.md gives the layout.
"""

import json
import math
import mmap
import os
import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from quintet.errors import DataError
from quintet.io.binary import CHUNK, ByteSource, Readable, open_bytes
from quintet.io.outputs import Writable, open_output
from quintet.io.sniff import MODEL_MAGIC, looks_like
from quintet.runtime.faults import Watch
from quintet.storage.contents import Contents, ModelFormat
from quintet.storage.pickling import Origin, reduced

CONTAINER_VERSION = 1

_PREFIX = struct.Struct("<8sIIQQ")
_ALIGNMENT = 64
_TYPES = frozenset(np.dtype(code).str for code in "? i1 u1 <i2 <u2 <i4 <u4 <i8 <u8 <f2 <f4 <f8".split())  # noqa: SIM905


class _Prefix(NamedTuple):
    magic: bytes
    version: int
    header_length: int
    length: int
    """Of the whole file."""
    checksum: int
    """XXH3, of all that follows the prefix."""


def save_model(contents: Contents, file: Writable) -> None:
    contents.before_use()
    arrays: list[NDArray[Any]] = []
    header = json.dumps(_header(contents, arrays), separators=(",", ":")).encode()
    header += b" " * _padding(_PREFIX.size + len(header))
    pieces = [memoryview(header), *_padded(arrays)]
    checksum = xxhash.xxh3_64()
    for piece in pieces:
        checksum.update(piece)
    length = _PREFIX.size + sum(map(len, pieces))
    with open_output(file) as output:
        output.write(_PREFIX.pack(MODEL_MAGIC, CONTAINER_VERSION, len(header), length, checksum.intdigest()))
        for piece in pieces:
            output.write(piece)
        contents.before_use()


def _padding(length: int) -> int:
    return -length % _ALIGNMENT


def _padded(arrays: list[NDArray[Any]]) -> Iterator[memoryview]:
    for array in arrays:
        yield np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
        yield memoryview(bytes(_padding(array.nbytes)))


def _header(contents: Contents, written: list[NDArray[Any]]) -> dict[str, Any]:
    """Describes `contents`, and appends its arrays to `written`."""
    entries = {}
    for name, array in contents.arrays.items():
        if array.dtype.str not in _TYPES:
            raise TypeError(f"{name} holds {array.dtype}, and a model stores little-endian numbers only")
        offset = sum(earlier.nbytes + _padding(earlier.nbytes) for earlier in written)
        entries[name] = {"type": array.dtype.str, "shape": array.shape, "offset": offset}
        written.append(array)
    fields = {name: getattr(contents, name) for name in ("kind", "version", "options", "counts", "meta")}
    parts = {name: _header(part, written) for name, part in contents.parts.items()}
    return {**fields, "arrays": entries, "parts": parts}


def load_model(file: Readable, form: ModelFormat) -> Contents:
    """The model in today's version of `form`."""
    origin = Origin.of(file)
    with open_bytes(file) as source:
        contents = form.current(read_model(source))
    object.__setattr__(contents, "origin", origin)
    return contents


def pickled(contents: Contents, load: Callable[[Readable], object]) -> tuple[Any, ...]:
    """The value of `__reduce__` for what `load` makes of a file with these contents."""
    return reduced(contents.origin, load, partial(save_model, contents))


def read_model(source: ByteSource, mapped: bool = True) -> Contents:
    """A model of any kind and version. A plain file is mapped if `mapped`; all else is read into memory."""
    data, watch = _model_bytes(source, mapped)
    header_end = _PREFIX.size + _check_prefix(data, source.name)
    try:
        header = json.loads(data[_PREFIX.size : header_end].tobytes())
        return _contents(header, data[header_end:], source.name, watch)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise DataError(f"found a damaged model header ({error}); copy or train it again", source.name) from error


def _model_bytes(source: ByteSource, mapped: bool) -> tuple[NDArray[np.uint8], Watch | None]:
    if not source.head().startswith(MODEL_MAGIC):
        found = f"what looks like {looks_like(source.head()) or 'text'}" if source.head() else "an empty file"
        raise DataError(f"found {found}, expected a Quintet model; make one with the train command", source.name)
    if mapped and source.compression is None and source.stored_size:
        watch = Watch(source.file.fileno(), source.name, partial(_is_intact, source.head()[: _PREFIX.size]))
        return np.frombuffer(mmap.mmap(source.file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8), watch
    data = bytearray()
    for chunk in source.chunks():
        data += chunk
        if len(data) >= _PREFIX.size and len(data) > _Prefix(*_PREFIX.unpack_from(data)).length:
            break  # An archive can unpack to any size, and this one is already too long.
    return np.frombuffer(memoryview(data).toreadonly(), np.uint8), None


def _is_intact(prefix: bytes, descriptor: int) -> bool:
    """Whether the file still holds the model that begins with `prefix`. It is read, since its mapping may be gone."""
    try:
        known, checksum = _Prefix(*_PREFIX.unpack(prefix)), xxhash.xxh3_64()
        if os.pread(descriptor, _PREFIX.size, 0) != prefix:
            return False
        for offset in range(_PREFIX.size, known.length, CHUNK):
            checksum.update(os.pread(descriptor, CHUNK, offset))
    except (OSError, struct.error):
        return False
    return checksum.intdigest() == known.checksum


def _check_prefix(data: NDArray[np.uint8], name: str) -> int:
    """Returns the length of the header."""
    if len(data) < _PREFIX.size:
        raise DataError(f"found a truncated model of {len(data)} bytes; copy or train it again", name)
    _, version, header_length, length, checksum = _Prefix(*_PREFIX.unpack_from(data.data))
    if version != CONTAINER_VERSION:
        raise DataError(f"found model container version {version}, expected {CONTAINER_VERSION}; upgrade Quintet", name)
    if len(data) < length:
        raise DataError(f"found a truncated model: {len(data)} of {length} bytes; copy or train it again", name)
    if len(data) > length:
        raise DataError(f"found a damaged model (it goes on after its {length} bytes); copy or train it again", name)
    if xxhash.xxh3_64_intdigest(data[_PREFIX.size :].data) != checksum:
        raise DataError("found a damaged model (its checksum is wrong); copy or train it again", name)
    return header_length


def _contents(header: dict[str, Any], data: NDArray[np.uint8], name: str, watch: Watch | None) -> Contents:
    types = {"kind": str, "version": int, "options": dict, "counts": dict, "meta": dict}
    for key, expected in types.items():
        if not isinstance(header[key], expected):
            raise TypeError(f"{key} is no {expected.__name__}")
    return Contents(
        **{key: header[key] for key in types},
        arrays={key: _array(entry, data) for key, entry in header["arrays"].items()},
        parts={key: _contents(part, data, name, watch) for key, part in header["parts"].items()},
        file=name,
        watch=watch,
    )


def _array(entry: dict[str, Any], data: NDArray[np.uint8]) -> NDArray[Any]:
    shape, offset = entry["shape"], entry["offset"]
    if entry["type"] not in _TYPES or min([offset, *shape]) < 0:
        raise ValueError(f"no array can be {entry}")
    array = np.frombuffer(data.data, entry["type"], math.prod(shape), offset).reshape(shape)
    if not array.flags.aligned:
        raise ValueError(f"the array at {offset} is not aligned")
    return array
