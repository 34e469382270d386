"""`make test-install`: installs the committed tree in both ways, and runs the demo from outside the checkout."""

import os
import shutil
import sys

import pytest

from tests.support import EXAMPLES, ROOT, TOOLS, program, run

# What is checked here is the packaging, and optimisation takes most of a build's time.
ISOLATED = {"PYTHONPATH": "", "QUINTET_OPTIMIZE": "0"}


def wheel_from_sdist(folder):
    run(program("git"), "clone", "--quiet", ROOT, folder / "clone")
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", folder / "clone", cwd=folder, env=ISOLATED)
    shutil.rmtree(folder / "clone")
    (wheel,) = (folder / "dist").glob("*.whl")
    return wheel


def git_url(_folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel_from_sdist, git_url])
def test_all_five_tools_run_from_an_install(source, tmp_path):
    programs = tmp_path / "venv" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    run(programs / "pip", "install", "--no-compile", source(tmp_path), cwd=tmp_path, env=ISOLATED)
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    environment = ISOLATED | {"PATH": f"{programs}{os.pathsep}{os.defpath}"}
    demo = run(program("make"), "-C", tmp_path / "examples", env=environment).out
    assert all(f"\n$ {tool} " in demo for tool in TOOLS)
    where = run(programs / "python", "-c", "import quintet_ext; print(quintet_ext)", cwd=tmp_path, env=environment)
    assert str(programs.parent) in where.out
