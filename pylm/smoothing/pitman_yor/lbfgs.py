"""Maximises a smooth function by limited-memory BFGS (Nocedal 1980).

SciPy's optimiser would do, but loading it takes 50 MB that are never given back, and that add to the model's own.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pylm.smoothing.heldout import Vector

Objective: TypeAlias = Callable[[Vector], tuple[float, Vector]]
"""Gives its value and its gradient."""

_REMEMBERED_STEPS, _TRIALS = 10, 20
_LEAST_RISE, _MOST_SLOPE = 1e-3, 0.9
"""The strong Wolfe conditions, as shares of what the slope at the start of a step promises."""
_FLAT = 1e-5


@dataclass(frozen=True)
class _Point:
    place: Vector
    value: float
    gradient: Vector


def maximise(objective: Objective, start: Vector, iterations: int) -> Vector:
    """Stops sooner where the gradient vanishes or no step gains any more."""
    point, steps = _Point(start, *objective(start)), deque[tuple[Vector, Vector]](maxlen=_REMEMBERED_STEPS)
    for _ in range(iterations):
        if abs(point.gradient).max() <= _FLAT:
            break
        if (better := _line_search(objective, point, _direction(point.gradient, steps))) is None:
            break
        steps.append((better.place - point.place, point.gradient - better.gradient))
        point = better
    return point.place


def _direction(gradient: Vector, steps: Sequence[tuple[Vector, Vector]]) -> Vector:
    """The two-loop recursion, over each earlier move and the fall of the gradient along it. The first has length 1."""
    if not steps:
        return gradient / math.sqrt(gradient @ gradient)
    direction, shares = gradient.copy(), []
    for move, fall in reversed(steps):
        shares.append((move @ direction) / (move @ fall))
        direction -= shares[-1] * fall
    move, fall = steps[-1]
    direction *= (move @ fall) / (fall @ fall)
    for (move, fall), share in zip(steps, reversed(shares), strict=True):
        direction += (share - (fall @ direction) / (move @ fall)) * move
    return direction


def _line_search(objective: Objective, start: _Point, direction: Vector) -> _Point | None:
    """Lengthens the step until it overshoots, and from then on narrows it down."""
    promise, length, short, too_short, too_long = float(start.gradient @ direction), 1.0, start, 0.0, None
    for _ in range(_TRIALS):
        place = start.place + length * direction
        point = _Point(place, *objective(place))
        slope, rises = point.gradient @ direction, point.value >= start.value + _LEAST_RISE * length * promise
        if rises and abs(slope) <= _MOST_SLOPE * promise:
            return point
        if rises and slope > 0 and point.value >= short.value:
            stride, short, too_short = length - too_short, point, length
            length = length + 4 * stride if too_long is None else (too_short + too_long) / 2
        else:
            length, too_long = too_short + _summit(short, point) * (length - too_short), length
    return None


def _summit(near: _Point, far: _Point) -> float:
    """Where the function peaks between a point at which it rises and one past the peak, as a share of the way.

    As in Moré and Thuente (1994), it is a cubic's peak, unless a parabola has its own nearer.
    """
    way, loss = far.place - near.place, near.value - far.value
    first, last = float(near.gradient @ way), float(far.gradient @ way)
    if not (loss > 0 or last < 0):
        return 0.5
    bend = 3 * loss + first + last
    root = max(bend * bend - first * last, 0) ** 0.5
    cubic = (root + first - bend) / (2 * root + first - last)
    share = min(cubic, (cubic + first / (first + loss) / 2) / 2 if loss > 0 else first / (first - last))
    return float(share) if 0 < share < 1 else 0.5
