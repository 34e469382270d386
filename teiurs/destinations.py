"""Where converted documents go: one after another into a stream, or each into files of its own."""

import os
from collections.abc import Set
from dataclasses import dataclass, field
from pathlib import Path

from quintet.errors import UsageError, warn
from quintet.outputs import Writable, format_suffix, open_output, write_text
from teiurs.ids import Ids
from teiurs.sources import stem_of
from teiurs.targets import Files

_MAX_STEM = 150


def is_folder(output: Writable, many: bool) -> bool:
    """A path that is one or ends in a slash; or, where there may be many files to write, a new one without a suffix."""
    if not isinstance(output, str | os.PathLike) or (name := os.fspath(output)) == "-":
        return False
    return (
        os.path.isdir(name) or name.endswith(os.sep) or (many and not os.path.lexists(name) and not Path(name).suffix)
    )


def safe_stem(name: str) -> str:
    """A document's name as the name of a file inside the folder."""
    kept = "".join(char if char.isalnum() or char in "-_. " else "_" for char in name.replace("); part ", "_"))
    return kept.encode()[:_MAX_STEM].decode(errors="ignore").strip("_. ") or "document"


@dataclass
class Folder:
    path: Path
    protected: Set[Path]
    """Files that are being read."""
    _stems: Ids = field(default_factory=Ids)

    def stem(self, name: str) -> str:
        wanted = safe_stem(name)
        if (stem := self._stems.like(wanted)) != wanted:
            warn(f"two documents are called {wanted}, so one is written as {stem}", str(self.path))
        return stem

    def write(self, files: Files) -> None:
        """The main file comes last, so that it stands for a whole document."""
        for name in files:
            if (self.path / name).resolve() in self.protected:
                raise UsageError(f"{self.path / name} is an input, and would be overwritten; choose another folder")
        for name, text in reversed(files.items()):
            for folder in self.path, (self.path / name).parent:
                folder.mkdir(exist_ok=True)
            write_text(text, self.path / name)


def write_beside(files: Files, output: Path, archive: bool, protected: Set[Path]) -> None:
    """The files of one document, named after `output`."""
    if archive:
        from teiurs.formats.txm import zipped

        with open_output(output) as stream:
            stream.write(zipped(files, stem_of(output.name)))
        return
    if output.name not in files:
        suffix = format_suffix(next(iter(files)))
        raise UsageError(f"found -o {output}, expected a folder (end it with /) or a name that ends in {suffix}")
    Folder(output.parent, protected - {output.resolve()}).write(files)
