"""What each preset trains, and how."""

from dataclasses import dataclass, replace

from npparse.learning import Method
from npparse.options import Preset
from npparse.svm import Solver


@dataclass(frozen=True)
class Recipe:
    templates: str
    """The name of a file in `templates/`."""
    shift: bool
    backward: tuple[bool, ...]
    """The direction of each pass. A pass sees the trees of the one before, as its guide."""
    method: Method


_DEFAULT = Recipe(
    "default",
    shift=True,
    backward=(False,),
    method=Method(actions=Solver(cost=0.02), labels=Solver(cost=0.05), explorations=(0, 1)),
)
_KERNEL = Solver(cost=0.01, tolerance=0.7, min_count=3)

RECIPES: dict[Preset, Recipe] = {
    "default": _DEFAULT,
    "accurate": replace(_DEFAULT, backward=(True, False), method=replace(_DEFAULT.method, folds=3)),
    "paper": Recipe(
        "paper",
        shift=False,
        backward=(False,),
        method=Method(_KERNEL, _KERNEL, explorations=(0,), scout_words=15_000, scout_no_arcs=0.3, margin=1.1),
    ),
}
