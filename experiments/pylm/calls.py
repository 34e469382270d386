"""Times each call of KenLM's Python module beside `pylm.kenlm`, in one process, and writes a Markdown table.

python -m experiments.pylm.calls KENLM_MODEL PYLM_MODEL TEXT
"""

import sys
import time
from collections import deque
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import pylm.kenlm

_TURNS = 15
_Call = Callable[[Any, Any, list[str], list[list[str]]], None]


def _by_sentence(name: str) -> _Call:
    return lambda _module, model, lines, _words: deque(map(getattr(model, name), lines), maxlen=0).clear()


def _full_scores(_module: Any, model: Any, lines: list[str], _words: list[list[str]]) -> None:
    for line in lines:
        list(model.full_scores(line))


def _by_word(name: str) -> _Call:
    def walk(module: Any, model: Any, _lines: list[str], sentences: list[list[str]]) -> None:
        before, after, score = module.State(), module.State(), getattr(model, name)
        for words in sentences:
            model.BeginSentenceWrite(before)
            for word in words:
                score(before, word, after)
                before, after = after, before

    return walk


def _contains(_module: Any, model: Any, _lines: list[str], sentences: list[list[str]]) -> None:
    sum(word in model for words in sentences for word in words)


def _states(module: Any, model: Any, _lines: list[str], sentences: list[list[str]]) -> None:
    for words in sentences:
        for _ in words:
            model.BeginSentenceWrite(state := module.State())
            hash(state)


_CALLS: dict[str, _Call] = {
    "score": _by_sentence("score"),
    "perplexity": _by_sentence("perplexity"),
    "full_scores": _full_scores,
    "BaseScore": _by_word("BaseScore"),
    "BaseFullScore": _by_word("BaseFullScore"),
    "in": _contains,
    "State, BeginSentenceWrite, hash": _states,
}


def main(theirs: str, ours: str, text: str) -> None:
    """The two take turns on parts of the text. Each kind of call gets new models, whose caches have not seen it."""
    modules, lines = [import_module("kenlm"), pylm.kenlm], Path(text).read_text("utf-8").splitlines()
    size = -(-len(lines) // _TURNS)
    parts = [lines[start : start + size] for start in range(0, len(lines), size)]
    words = sum(len(line.split()) for line in lines)
    print(
        f"| call | {Path(theirs).name}, ns a word | {Path(ours).name}, ns a word | ratio |\n| --- | --: | --: | --: |"
    )
    for name, call in _CALLS.items():
        models, seconds = [modules[0].Model(theirs), modules[1].Model(ours)], [0.0, 0.0]
        for part in parts:
            for number, (module, model) in enumerate(zip(modules, models, strict=True)):
                sentences, start = [line.split() for line in part], time.process_time()
                call(module, model, part, sentences)
                seconds[number] += time.process_time() - start
        peer, own = (total / words * 1e9 for total in seconds)
        print(f"| {name} | {peer:.0f} | {own:.0f} | {own / peer:.2f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
