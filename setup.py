"""Builds every Cython core in ext/quintet_ext.

QUINTET_CORES="a b" builds only the cores a.pyx and b.pyx, and QUINTET_CORES=none builds none.
QUINTET_CHECKED=1 builds with bounds checks and sanitizers, in a build tree of its own.
QUINTET_OPTIMIZE=0 builds quickly, and the cores then run slowly.
QUINTET_GENERATED=DIR keeps the generated C++ in DIR, for a build with another version of Cython or lxml.
"""

import multiprocessing
import os
import re
import sys
from pathlib import Path

import lxml
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CORES = Path("ext/quintet_ext")
CHECKED = os.environ.get("QUINTET_CHECKED") == "1"
# A cluster job may use fewer processors than its node has.
JOBS = min(len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1, 8)
TREE = "build/checked" if CHECKED else "build/fast"
# Cython's memoryview code is compiled once, into this module, instead of into every core.
RUNTIME = "quintet_ext._runtime"
SIMD, SIMD_LIMIT = CORES / "base/simd.h", CORES / "base/simd_limit.cpp"

# No -march and no fused multiply-add: a wheel must run, and give the same bytes, on every node of a cluster.
PORTABLE = ["-std=c++17", "-fopenmp-simd", "-ffp-contract=off", "-fno-math-errno"]
OPTIMIZE = "-O" + os.environ.get("QUINTET_OPTIMIZE", "1" if CHECKED else "3")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
COMPILE = [*PORTABLE, OPTIMIZE, *(["-g1", "-D_GLIBCXX_ASSERTIONS", *SANITIZERS] if CHECKED else ["-g0"])]
# Without these the sanitizers keep the sums of a matrix product in memory, which makes it six times slower.
KERNELS, CHECKED_KERNELS = CORES / "network/kernels.h", ["-O2", "-fno-sanitize-address-use-after-scope"]


def core(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to(CORES.parent).with_suffix("").parts),
        [str(source)],
        language="c++",
        include_dirs=[str(CORES), *lxml.get_include()],
        extra_compile_args=COMPILE,
        extra_link_args=SANITIZERS if CHECKED else [],
    )


def headers(source: Path) -> set[Path]:
    """The project's headers that a C++ file includes, directly or through others. Their names start from CORES."""
    named = (CORES / name.decode() for name in re.findall(rb'#\s*include "(.+?)"', source.read_bytes()))
    direct = {header for header in named if header.exists()}
    return direct.union(*map(headers, direct))


def extensions() -> list[Extension]:
    sources = {path.stem: path for path in sorted(CORES.rglob("*.pyx"))}
    names = os.environ.get("QUINTET_CORES", "").split() or list(sources)
    if names == ["none"]:
        return []
    if unknown := set(names) - set(sources):
        sys.exit(f"QUINTET_CORES: there is no core named {', '.join(sorted(unknown))}")
    wanted = [sources[name] for name in names]
    modules = cythonize(
        [Extension(RUNTIME, [], extra_compile_args=[OPTIMIZE, "-g0"]), *map(core, wanted)],
        # Cython's workers are processes, and one that is spawned instead of forked would run this file again.
        nthreads=JOBS if len(wanted) > 4 and multiprocessing.get_start_method() == "fork" else 0,
        include_path=["ext"],
        build_dir=os.environ.get("QUINTET_GENERATED") or f"{TREE}/cython",
        shared_utility_qualified_name=RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    )
    # Cython notices a changed .pyx or .pxd, but not a changed header.
    for module in modules:
        module.depends = sorted(map(str, headers(Path(module.sources[0]))))
        if CHECKED and str(KERNELS) in module.depends:
            module.extra_compile_args = [*COMPILE, *CHECKED_KERNELS]
    return modules


class BuildCores(build_ext):
    """Compiles simd_limit.cpp once, and links it into each core that may have clones. Only Linux has those."""

    def build_extensions(self) -> None:
        cloned = [module for module in self.extensions if str(SIMD) in module.depends]
        if cloned and sys.platform == "linux":
            objects = self.compiler.compile([str(SIMD_LIMIT)], self.build_temp, extra_postargs=[*PORTABLE, "-O1"])
            for module in cloned:
                module.depends = [*module.depends, str(SIMD_LIMIT)]
                module.extra_objects = objects
                module.extra_link_args = [*module.extra_link_args, "-Wl,--wrap=__cpu_indicator_init"]
        super().build_extensions()


TOOLS = ["astarparse", "npparse", "overlapmt", "pylm", "teiurs", "quintet"]

setup(
    packages=[*find_packages(include=[*TOOLS, *(f"{tool}.*" for tool in TOOLS)]), *find_packages(CORES.parent)],
    package_dir={"quintet_ext": str(CORES)},
    # Cores are compiled at packaging time, so a source archive holds their sources and no generated C++.
    ext_modules=[] if "sdist" in sys.argv else extensions(),
    cmdclass={"build_ext": BuildCores},
    options={"build": {"build_base": TREE}, "build_ext": {"parallel": JOBS}},
)
