"""Finds what `pylm info` describes, in any of the files that hold a model."""

from dataclasses import replace

from pylm import state
from quintet.arpa import read_arpa
from quintet.backoff import BackoffModel
from quintet.binary import Readable, open_bytes
from quintet.container import read_model
from quintet.contents import Contents
from quintet.sniff import MODEL_MAGIC


def contents_of(file: Readable) -> Contents:
    with open_bytes(file) as source:
        if not source.head().startswith(MODEL_MAGIC):
            return replace(read_arpa(source).contents(), kind="ARPA language model")
        contents = read_model(source)
    if contents.kind == state.FORMAT.kind:
        return state.FORMAT.current(contents)
    return BackoffModel.from_contents(contents).contents()
