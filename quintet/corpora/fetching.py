"""Gets a corpus with git, and lays it out in a folder that appears whole or not at all."""

import errno
import os
import re
import shlex
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from quintet.corpora.catalogue import DEFAULT_HOST, UD_RELEASE, Corpus, find_corpus
from quintet.errors import DataError, QuintetError, UsageError, excerpt, log, warn
from quintet.io.binary import StrPath
from quintet.io.outputs import open_output
from quintet.io.replacing import blaming
from quintet.reporting.drawing import printable
from quintet.reporting.progress import progress, shows_progress
from quintet.runtime.signals import on_signal

_NOTICES = ("LICENSE*", "README*")
_REPOSITORY_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR")
"""Inside a git hook, these would turn the commands on the user's own repository."""
_GIT = ("git", "-c", "core.autocrlf=false", "-c", "core.symlinks=false", "-c", "advice.detachedHead=false")


def fetch_corpus(name: str, folder: StrPath, *, host: str = DEFAULT_HOST, revision: str | None = None) -> str:
    """Gets a corpus that a tool's `fetch` lists into a new or empty folder, as that command does. It needs git.

    Returns the credit, the licence and a command that uses the corpus. `host` is the address or folder of a mirror,
    which has the repository under OWNER/NAME, and `revision` a tag or commit to take instead of the pinned one.
    """
    corpus, target = find_corpus(name), Path(os.path.realpath(folder))
    if revision is not None and not re.fullmatch(r"\w[\w./-]*", revision):
        raise UsageError(f"found the revision {excerpt(revision)}, expected a tag, a branch or a commit")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise OSError(errno.EEXIST, "this exists already, expected a new or empty folder", os.fspath(folder))
    if shutil.which("git") is None:
        raise QuintetError("found no git on PATH, which fetch needs; install git")
    corpus = replace(corpus, revision=revision or corpus.revision)
    url = f"{Path(host).resolve().as_uri() if os.path.isdir(host) else host.rstrip('/')}/{corpus.repository}"
    log.info("fetching %s at %s", url, corpus.revision)
    with _scratch_beside(target, os.fspath(folder)) as scratch:
        checkout, laid_out = scratch / "checkout", scratch / "corpus"
        commit = _check_out(corpus, url, checkout)
        _lay_out(corpus, url, checkout, laid_out)
        if corpus.credit == corpus.name:
            corpus = _with_terms_of_readme(corpus, checkout)
        terms = f"{corpus.credit}\nLicence: {corpus.licence}\n"
        public_url = re.sub(r"//[^/]*@", "//", url)  # A mirror's address may hold a password.
        (laid_out / "SOURCE").write_text(f"{terms}{public_url} {commit}\n", "utf-8")
        commands = _commands(corpus, laid_out, os.fspath(folder))
        with blaming(os.fspath(folder)):
            _move_in(laid_out, target)
    return f"{terms}\nNext:\n{commands}"


@contextmanager
def _scratch_beside(target: Path, name: str) -> Iterator[Path]:
    scratch = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
    new_parents = [parent for parent in target.parents if not parent.exists()]

    def remove() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):  # They stay if the corpus is in them.
            for parent in new_parents:
                parent.rmdir()

    with on_signal(remove):
        try:
            with blaming(name):
                scratch.mkdir(parents=True)
            yield scratch
        finally:
            remove()


def _move_in(laid_out: Path, target: Path) -> None:
    if target != Path.cwd():
        laid_out.rename(target)
        return
    for path in list(laid_out.iterdir()):  # A rename would leave the user's shell in a folder that is gone.
        path.rename(target / path.name)


def _check_out(corpus: Corpus, url: str, checkout: Path) -> str:
    """Gets only the wanted files of one commit, and returns the commit's id."""
    checkout.mkdir()
    noise = "--progress" if shows_progress() else "--quiet"
    try:
        _git(checkout, "init", "--quiet")
        _git(checkout, "remote", "add", "--", "origin", url)
        _git(checkout, "sparse-checkout", "set", "--no-cone", *corpus.paths, *(f"/{name}" for name in _NOTICES))
        _git(checkout, "fetch", noise, "--no-tags", "--depth=1", "--filter=blob:none", "origin", corpus.revision)
        _git(checkout, "checkout", noise, "FETCH_HEAD")
        return _git(checkout, "rev-parse", "HEAD")
    except subprocess.CalledProcessError as error:
        causes = re.findall(r"(?m)^(?:fatal|error): (.*)", error.stderr or "")
        cause = printable(causes[0]) if causes else "see its message above"
        remedy = "check the network and --host"
        if "remote ref" in cause or "not our ref" in cause:
            remedy = "the repository has no such tag or commit, so name one with --revision"
        elif corpus.revision == UD_RELEASE:
            remedy = f"check the name, the network and --host; a treebank newer than {UD_RELEASE} needs --revision"
        raise QuintetError(f"git {error.cmd} failed for {corpus.revision} ({cause}); {remedy}", url) from None


def _git(folder: Path, *arguments: str) -> str:
    """On a terminal git shows its own progress. It has a process group, so that its helpers end with it."""
    environment = {name: value for name, value in os.environ.items() if name not in _REPOSITORY_VARIABLES}
    process = subprocess.Popen(
        [*_GIT, *arguments],
        cwd=folder,
        env=environment | {"GIT_TERMINAL_PROMPT": "0"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=None if shows_progress() else subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    )

    def end() -> None:
        if process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
                os.waitpid(process.pid, 0)

    with process, on_signal(end):
        try:
            output, messages = process.communicate()
        finally:
            end()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments[0], output, messages)
    return output.strip()


def _lay_out(corpus: Corpus, url: str, checkout: Path, folder: Path) -> None:
    folder.mkdir()
    remedy = "so its layout is not the expected one; check --host and --revision"
    try:
        with progress(f"writing {corpus.name}", unit="files") as advance:
            for name, pieces in corpus.layout(checkout):
                with open_output(folder / name) as output:
                    if not sum(map(output.write, pieces)) and name.endswith(".gz"):
                        raise DataError(f"found no text for {name}, {remedy}", url)
                advance(1)
    except FileNotFoundError as error:
        raise DataError(f"found no {os.path.relpath(error.filename, checkout)}, {remedy}", url) from None
    if not any(folder.iterdir()):
        raise DataError(f"found no file that matches {' '.join(corpus.paths)}, {remedy}", url)
    for path in (path for pattern in _NOTICES for path in checkout.glob(pattern) if path.is_file()):
        shutil.copyfile(path, folder / path.name)


def _with_terms_of_readme(corpus: Corpus, checkout: Path) -> Corpus:
    """The README of a treebank of Universal Dependencies ends in lines of `Key: value`."""
    readme = "".join(path.read_text("utf-8", "replace") for path in checkout.glob("README*") if path.is_file())
    found = re.findall(r"(?m)^(License|Contributors|Includes text): *(.+)", readme)
    fields = {key: printable(value.strip()) for key, value in found}
    if fields.get("Includes text") == "no":
        warn(f"{corpus.name} comes without its words; its README says how to get them before you train")
    credit = f"{corpus.name}, by {fields.get('Contributors', 'the contributors that its README names')}"
    return replace(corpus, credit=credit, licence=fields.get("License", "see its README and LICENSE files"))


def _commands(corpus: Corpus, laid_out: Path, folder: str) -> str:
    place = shlex.quote(os.path.join("." if folder.startswith("-") else "", os.path.normpath(folder)))
    commands = [corpus.command.format(folder=place, name=corpus.name)]
    if corpus.tool == "npparse" and not (laid_out / "train.conllu.gz").exists():
        only = max(laid_out.glob("*.conllu.gz"), key=lambda path: path.stat().st_size).name
        parts = f"--train {place}/train.conllu.gz --test {place}/held-out.conllu.gz"
        commands.insert(0, f"npparse split {place}/{only} {parts}")
    return "".join(f"  {command}\n" for command in commands)
