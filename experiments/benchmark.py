"""Measures whole processes beside their peers: CPU time, elapsed time and peak memory, as medians of several runs.

Each tool has a `bench.py` that passes `main` a function which yields its comparisons.
"""

import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import click


@dataclass(frozen=True)
class Cost:
    cpu_seconds: float
    elapsed_seconds: float
    peak_megabytes: float


@dataclass(frozen=True)
class Comparison:
    """Shell commands for one job, by name. They run in the work folder, and ratios are against the first."""

    job: str
    commands: dict[str, str]
    on_request: bool = False
    """Whether the job is left out unless --only names it."""


@dataclass(frozen=True)
class Setting:
    data: Path
    work: Path
    """Kept between runs, so that what `prepare` has made is made once."""
    scale: int
    """1 for the usual input size, 10 for ten times that."""
    postponed: list[tuple[str, str]] | None = None
    """If there is this list, `prepare` only adds its target and command to it, and `provide` runs them."""

    def prepare(self, target: str, command: str) -> None:
        """Runs an untimed command that makes `target`, unless it has done so before."""
        done = self.work / f"{target}.done"
        if self.postponed is not None:
            self.postponed.append((target, command))
        elif not done.exists():
            measure(command, self.work)
            done.touch()

    def provide(self, comparison: Comparison, first: int) -> None:
        """Makes the postponed targets from `first` on, and the earlier ones that they or the job's commands name."""
        commands, needed = list(comparison.commands.values()), []
        for number, (target, command) in reversed(list(enumerate(self.postponed or []))):
            if number >= first or re.search(rf"(?<![\w.-]){re.escape(target)}(?![\w.-])", "\n".join(commands)):
                commands.append(command)
                needed.append((target, command))
        for target, command in reversed(needed):
            replace(self, postponed=None).prepare(target, command)

    def making(self, target: str, command: str) -> str:
        """A command to time that also makes `target`. If it succeeds, `prepare` need not make that again."""
        return f"rm -f {target}.done; {command}; touch {target}.done"

    def training(self, suffix: str, command: Callable[["Setting", str], str]) -> str:
        """A command to time that trains a model at this scale. `command` is given the setting and the model's name."""
        model = f"{self.scale}x.{suffix}"
        return self.making(model, command(self, model))

    def trained(self, suffix: str, command: Callable[["Setting", str], str]) -> str:
        """The name of the usual-size model, which is trained now unless the command of `training` has left it."""
        model = f"1x.{suffix}"
        self.prepare(model, command(replace(self, scale=1), model))
        return model

    def unpacked(self, name: str, *files: Path) -> str:
        """The name of a file that holds these gzip files joined, `scale` times over."""
        target = f"{self.scale}x.{name}"
        self.prepare(target, f"gzip -dc {shlex.join(map(str, files * self.scale))} > {target}")
        return target

    def repeated(self, name: str) -> str:
        """A command that writes the file `scale` times over."""
        return f"cat {' '.join([name] * self.scale)}"

    def peer(self, name: str, variable: str) -> str | None:
        """The value of the environment variable that locates a peer. Where it is unset, says so."""
        if not os.environ.get(variable):
            print(f"Skipped {name}: set {variable}.", file=sys.stderr)
        return os.environ.get(variable) or None


def measure(command: str, folder: Path) -> Cost:
    """Counts the command's child processes too. The peak is that of the largest process. A failure keeps its log."""
    # With this checkout on its path, an earlier release would import today's code.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as log:
        start = time.perf_counter()
        script = ["bash", "-eo", "pipefail", "-c", command]
        null = subprocess.DEVNULL
        process = subprocess.Popen(script, cwd=folder, env=environment, stdin=null, stdout=null, stderr=log)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
    if process.returncode:
        raise click.ClickException(f"{command}\nfailed; see {log.name}")
    Path(log.name).unlink()
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, elapsed, peak_bytes / 1e6)


def compare(comparison: Comparison, folder: Path, repeats: int) -> dict[str, Cost | None]:
    """The medians. A program that fails is reported and gets None, so that hours of other measurements are not lost."""
    runs: dict[str, list[tuple[float, ...]]] = {name: [] for name in comparison.commands}
    # The programs take turns, so that a change in the machine's speed touches them alike.
    for _ in range(repeats):
        for name in list(runs):
            try:
                runs[name].append(astuple(measure(comparison.commands[name], folder)))
            except click.ClickException as error:
                error.show()
                del runs[name]
    medians = {name: Cost(*map(statistics.median, zip(*costs, strict=True))) for name, costs in runs.items()}
    return {name: medians.get(name) for name in comparison.commands}


def _rows(job: str, costs: dict[str, Cost | None]) -> Iterator[str]:
    first = next(iter(costs.values()))
    for index, (name, cost) in enumerate(costs.items()):
        cells = "failed | | |"
        if cost:
            ratio = f"{cost.cpu_seconds / first.cpu_seconds:.2f}" if index and first else ""
            cells = f"{cost.cpu_seconds:.2f} | {ratio} | {cost.elapsed_seconds:.2f} | {cost.peak_megabytes:.0f}"
        yield f"| {'' if index else job} | {name} | {cells} |"


def main(comparisons: Callable[[Setting], Iterable[Comparison]], repeats: int = 3) -> None:
    folder = click.Path(file_okay=False, resolve_path=True, path_type=Path)

    @click.command(help="Writes the measurements as a Markdown table.")
    @click.option("--data", type=folder, required=True, envvar="DATA")
    @click.option("--work", type=folder, required=True)
    @click.option("--scale", default=1, help="A multiple of the usual input size.")
    @click.option("--repeats", default=repeats, type=click.IntRange(1))
    @click.option("--only", default="", help="Run only the jobs whose name holds this text.")
    def run(data: Path, work: Path, scale: int, repeats: int, only: str) -> None:
        work.mkdir(parents=True, exist_ok=True)
        print("| job | program | CPU s | CPU ratio | elapsed s | peak MB |\n| --- | --- | --: | --: | --: | --: |")
        failed = []
        postponed: list[tuple[str, str]] = []
        setting, first = Setting(data, work, scale, postponed), 0
        for comparison in comparisons(setting):
            if comparison.on_request and not only:
                print(f"Skipped {comparison.job!r}: name it with --only.", file=sys.stderr)
            elif only in comparison.job:
                setting.provide(comparison, first)
                costs = compare(comparison, work, repeats)
                print("\n".join(_rows(comparison.job, costs)), flush=True)
                failed += [f"{name} ({comparison.job})" for name, cost in costs.items() if cost is None]
            first = len(postponed)
        if failed:
            raise click.ClickException(f"these failed: {'; '.join(failed)}")

    run()
