"""Times the compact form, JSON lines and `pylm.kenlm` beside KenLM, for bench.py."""

import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmark import Comparison, Setting

_PYTHON = f"PYTHONPATH={shlex.quote(str(Path(__file__).parents[2]))} {shlex.quote(sys.executable)} -m experiments.pylm"


def use_comparisons(setting: Setting, name: str, kenlm: str | None) -> Iterator[Comparison]:
    """Needs NAME.txt, NAME.kenlm.arpa, NAME.pylm, and with KenLM's folder also its probing model NAME.kenlm.

    The table of calls, which are timed inside one process, is left in NAME.calls.md.
    """
    arpa, compact, trie = f"{name}.kenlm.arpa", f"{name}.compact", f"{name}.trie"
    building = {"pylm convert": setting.making(compact, f"pylm convert {arpa} --to compact --temp-dir . -o {compact}")}
    scoring = {"pylm perplexity": f"pylm perplexity -m {compact} {name}.txt"}
    if kenlm:
        building["build_binary"] = setting.making(trie, f"{kenlm}/build_binary -q 8 -b 8 -a 64 trie {arpa} {trie}")
        scoring["query"] = f"{kenlm}/query -v summary {trie} < {name}.txt"
    yield Comparison("ARPA to compact", building)

    for model, command in zip((compact, trie), building.values(), strict=False):
        setting.prepare(model, command)
    yield Comparison("perplexity with the compact form", scoring)

    texts = setting.data / "text"
    unseen = shlex.join(
        map(str, [texts / "novels/dev.txt.gz", texts / "novels/test.txt.gz", *sorted(texts.glob("sotu/*.txt.gz"))])
    )
    setting.prepare("unseen.txt", f"gzip -dc {unseen} > unseen.txt")
    setting.prepare("unseen.jsonl", f"cat {'unseen.txt ' * 10}| {_PYTHON}.records > unseen.jsonl")
    for form, ours, theirs in (("binary", f"{name}.pylm", f"{name}.kenlm"), ("compact", compact, trie)):
        commands = {"pylm score": f"pylm score -m {ours} --lowercase unseen.jsonl"}
        if kenlm:
            commands["Python loop"] = f"{_PYTHON}.kenlm_loop {theirs} < unseen.jsonl"
        yield Comparison(f"raw JSON lines, {form}", commands)

    if kenlm:
        pairs = (f"{name}.kenlm {name}.pylm", f"{trie} {compact}")
        calls = "; ".join(f"{_PYTHON}.calls {pair} <(head -30000 unseen.txt); echo" for pair in pairs)
        yield Comparison("calls from Python", {f"both, into {name}.calls.md": f"({calls}) > {name}.calls.md"})
