"""Checks the options that arrive through the Python API, where no command line has checked them."""

import math
from collections.abc import Collection
from typing import get_args

from quintet.errors import UsageError


def check_choice(name: str, value: object, choices: object) -> None:
    """`choices` is a Literal type or a collection."""
    allowed = tuple(choices) if isinstance(choices, Collection) else get_args(choices)
    if value not in allowed:
        raise UsageError(f"found {value!r} for {name}, expected one of {', '.join(map(str, allowed))}")


def check_range(name: str, value: float | None, lowest: float, highest: float = math.inf) -> None:
    """None passes, and NaN does not."""
    if value is not None and not lowest <= value <= highest:
        expected = f"at least {lowest}" if highest == math.inf else f"{lowest} to {highest}"
        raise UsageError(f"found {value} for {name}, expected {expected}")


def check_type(name: str, value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        found = f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
        raise UsageError(f"found the type {found} for {name}, expected {kind.__name__}; {remedy}")
