"""Times pylm at order 5 on the novels, beside KenLM, whose folder of programs KENLM names."""

import shlex
from collections.abc import Iterator
from dataclasses import replace

from experiments.benchmark import Comparison, Setting, main
from experiments.pylm.bench_use import use_comparisons

# Each further copy has words of its own, so that the number of n-grams grows with the text.
_RENAMED = "awk -v copy=$copy 'copy > 1 { for (i = 1; i <= NF; i += 2) $i = $i copy } 1'"
_BUDGETS = (200, 50), (300, 204)
"""For `mkn` and for `hpy`, in megabytes: the least, and the share of each copy of the text."""
_BUDGET_JOB = "training within a budget"


def comparisons(setting: Setting) -> Iterator[Comparison]:
    """Above the usual size, where all jobs together take over an hour, only that with a budget runs unasked."""
    for job in _jobs(setting):
        yield replace(job, on_request=True) if setting.scale > 1 and job.job != _BUDGET_JOB else job


def _jobs(setting: Setting) -> Iterator[Comparison]:
    source, name = shlex.quote(str(setting.data / "text/novels/train.txt.gz")), f"novels-{setting.scale}"
    text, arpa, binary = f"{name}.txt", f"{name}.kenlm.arpa", f"{name}.pylm"
    setting.prepare(text, f"for copy in $(seq {setting.scale}); do gzip -dc {source} | {_RENAMED}; done > {text}")
    folder = setting.peer("KenLM", "KENLM")
    kenlm = shlex.quote(folder) if folder else None

    def train(method: str, options: str) -> str:
        return f"pylm train {text} --smoothing {method} --temp-dir . {options}"

    def lmplz(memory: str) -> str:
        return f"{kenlm}/lmplz -o 5 -S {memory} -T . < {text}"

    small, seated = (f"{max(least, each * setting.scale)}M" for least, each in _BUDGETS)
    # At the usual size lmplz runs too, and leaves the ARPA file for the later jobs. So ours write to the disk as well.
    beside_peer = kenlm and setting.scale == 1
    output = f"> {name}.own.arpa; rm {name}.own.arpa" if beside_peer else ""
    budgeted = {
        f"pylm {method} --memory {budget}": train(method, f"--memory {budget} {output}")
        for method, budget in (("mkn", small), ("hpy", seated))
    }
    peer = {f"lmplz -S {small}": setting.making(arpa, f"{lmplz(small)} > {arpa}")} if beside_peer else {}
    yield Comparison(_BUDGET_JOB, peer | budgeted)

    in_memory = {f"pylm {method}": train(method, f"> {name}.{method}.arpa") for method in ("mkn", "hpy")}
    estimating = f"{lmplz(f'{setting.scale}G')} > {arpa}" if kenlm else train("mkn", f"-o {arpa}")
    peer = {"lmplz": setting.making(arpa, estimating)} if kenlm else {}
    yield Comparison("text to ARPA", in_memory | peer, on_request=True)

    compacting = {f"pylm {way}": train(way, f"--to compact -o {name}.{way}.compact") for way in ("mkn", "hpy")}
    yield Comparison("text to compact", compacting)

    setting.prepare(arpa, estimating)
    converting = {"pylm convert": setting.making(binary, f"pylm convert {arpa} -o {binary}")}
    scoring = {"pylm perplexity": f"pylm perplexity -m {binary} {text}"}
    if kenlm:
        converting["build_binary"] = setting.making(f"{name}.kenlm", f"{kenlm}/build_binary {arpa} {name}.kenlm")
        scoring["query"] = f"{kenlm}/query -v summary {name}.kenlm < {text}"
    yield Comparison("ARPA to binary", converting)

    for model, command in zip((binary, f"{name}.kenlm"), converting.values(), strict=False):
        setting.prepare(model, command)
    yield Comparison("perplexity on the training text", scoring)
    yield from use_comparisons(setting, name, kenlm)

    for program, command in {"pylm count": f"pylm count {text} > {name}.counts", **in_memory}.items():
        threads = {f"-j {jobs}": f"{command} -j {jobs}" for jobs in (1, 2)}
        yield Comparison(f"{program.removeprefix('pylm ')} by threads", threads, on_request=True)


if __name__ == "__main__":
    main(comparisons, repeats=1)
