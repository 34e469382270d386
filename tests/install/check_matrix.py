"""`make test-matrix`: other compilers, versions and processors. docs/architecture.md describes the legs.

Each leg builds the working tree in a folder of its own under build/matrix, which a later run brings up to date.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from tests.support import EXAMPLES, ROOT, program, run

TESTS = os.environ.get("MATRIX_TESTS", "tests").split()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
CORES = ROOT / "ext/quintet_ext"
GENERATED = ROOT / "build/fast/cython"
OLDEST_PYTHON = PROJECT["project"]["requires-python"].removeprefix(">=")
ELF_AARCH64 = 183


def call(*command, **environment):
    """Unlike `run`, this shows the output as it comes, and sets no time limit."""
    settings = os.environ | {name: str(value) for name, value in environment.items()}
    subprocess.run(list(map(str, command)), cwd=ROOT, env=settings, check=True)


def folder_of(leg):
    folder = ROOT / "build/matrix" / leg
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def environment_of(leg, python, pins=()):
    """The Python of a virtual environment that has the project, but none of its cores."""
    venv = folder_of(leg) / "venv"
    if not (venv / "bin/pip").exists():  # Our own pip may be too old to run on that Python.
        call(python, "-m", "venv", venv)
    install = venv / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile"
    call(*install, "--upgrade", *PROJECT["build-system"]["requires"], *pins)
    project = ".[test]" if TESTS else "."
    call(*install, "--upgrade", "--no-build-isolation", "--editable", project, *pins, QUINTET_CORES="none")
    if TESTS:
        call(*install, "--no-deps", "pyctcdecode")  # The Makefile says why.
    if TESTS and pins:
        # Recent releases of cassis ask for a newer lxml than they need, and the one that pip falls back on is broken.
        call(*install, "--upgrade", "dkpro-cassis")
        call(*install, "--no-warn-conflicts", *pins)
    return venv / "bin/python"


def generated_for(leg, python):
    """The folder of generated C++. That depends on Cython's version, in a few cores on lxml's, and not on Python's."""
    script = "import Cython, lxml; print(Cython.__version__, lxml.__version__)"
    (our_cython, _), (cython, lxml) = (run(each, "-c", script).out.split() for each in (sys.executable, python))
    folder = folder_of(leg) / f"cython-{cython}-{lxml}"
    if cython == our_cython and not folder.exists():
        shutil.copytree(GENERATED, folder, copy_function=shutil.copyfile)
        for source in folder.rglob("*.cpp"):
            if b'#include "libxml/' in source.read_bytes():
                source.unlink()
    return folder.relative_to(ROOT)


def built(leg, python=sys.executable, **settings):
    """A folder with the package quintet_ext."""
    tree = folder_of(leg) / f"O{os.environ.get('QUINTET_OPTIMIZE', '3')}"
    if python != sys.executable:
        settings["QUINTET_GENERATED"] = generated_for(leg, python)
    folders = "--build-lib", tree / "lib", "--build-temp", tree / "objects"
    call(python, "setup.py", "--quiet", "build_ext", *folders, QUINTET_CORES="", **settings)
    for source in CORES.rglob("__init__.py"):
        shutil.copyfile(source, tree / "lib" / source.relative_to(CORES.parent))
    return tree / "lib"


def compilers(c, cxx, flags=""):
    """These flags replace those that Python was built with, which may suit only its own compiler."""
    return {
        "CC": program(c),
        "CXX": program(cxx),
        "LDSHARED": f"{c} -shared",
        "LDCXXSHARED": f"{cxx} -shared {flags}",
        "CFLAGS": "-DNDEBUG",
        "CXXFLAGS": f"-DNDEBUG {flags}",
    }


def use(leg, library, python=sys.executable):
    """Runs the demo and the tests with these cores."""
    settings = {"PYTHONPATH": str(library), "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}"}
    where = run(python, "-c", "import quintet_ext.text.vocabulary as core; print(core.__file__)", env=settings).out
    assert where.startswith(str(library))
    call(program("make"), "-C", "examples", f"WORK={folder_of(leg) / 'demo'}", **settings)
    # The demo's default models need no liblinear.
    linear = "--preset", "paper", EXAMPLES / "npparse/train.conllu", "-o", folder_of(leg) / "linear.model"
    call(python, "-m", "npparse", "train", *linear, **settings)
    if TESTS:
        if python != sys.executable:  # tests/test_build.py runs setup.py, which would overwrite our generated C++.
            settings["QUINTET_GENERATED"] = generated_for(leg, python)
        call(python, "-m", "pytest", "-q", *os.environ.get("PYTEST_FLAGS", "-n auto").split(), *TESTS, **settings)


def test_clang():
    """With libc++ and the integer types of macOS, and with the unsigned `char` of Linux on ARM."""
    flags = f"-stdlib=libc++ -funsigned-char -include {Path(__file__).with_name('macos_integers.h')}"
    library = built("clang", **compilers("clang", "clang++", flags))
    assert b"libc++.so" in next(library.rglob("vocabulary.*.so")).read_bytes()
    use("clang", library)


def pinned(floors):
    assert all(re.fullmatch(r"[\w.-]+>=[\d.]+", floor) for floor in floors), "each requirement needs a plain floor"
    return [floor.replace(">=", "==") for floor in floors]


def test_oldest():
    """The oldest libraries under cores from the newest build tools, which is what pip's isolated build leads to."""
    project = PROJECT["project"]
    extras = [*project["optional-dependencies"]["plot"], *project["optional-dependencies"]["sentencepiece"]]
    pins = pinned([*project["dependencies"], *(extras if TESTS else [])])
    if "{}.{}".format(*sys.version_info) == OLDEST_PYTHON:
        use("oldest", CORES.parent, environment_of("oldest", sys.executable, pins))
    else:
        python = environment_of("oldest", program(f"python{OLDEST_PYTHON}"), pins)
        use("oldest", built("oldest", python), python)


def test_oldest_build():
    python = environment_of("oldest_build", sys.executable, pinned(PROJECT["build-system"]["requires"]))
    use("oldest_build", built("oldest_build", python), python)


def test_newest():
    """With NEWEST_PYTHON, or else the newest Python on the PATH."""
    names = (f"python3.{minor}" for minor in range(30, sys.version_info.minor - 1, -1))
    newest = os.environ.get("NEWEST_PYTHON") or next(filter(shutil.which, names), sys.executable)
    version = run(newest, "-c", "import sys; print(*sys.version_info[:2], sep='.')").out.strip()
    assert version != OLDEST_PYTHON, "name a newer one in NEWEST_PYTHON"
    python = environment_of(leg := f"python{version}", newest)
    use(leg, built(leg, python), python)


def test_aarch64():
    """Compiles and links every core against this Python's headers, and runs none."""
    library = built("aarch64", **compilers("aarch64-linux-gnu-gcc", "aarch64-linux-gnu-g++"))
    for source in CORES.rglob("*.pyx"):
        (core,) = (library / source.relative_to(CORES.parent)).parent.glob(f"{source.stem}.*.so")
        assert int.from_bytes(core.read_bytes()[18:20], "little") == ELF_AARCH64, core
