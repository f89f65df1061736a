"""A linear plant from its matrices."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._flags import Number, number
from ._space import numbers_in


def linear_plant(
    a: ArrayLike,
    b: ArrayLike,
    e: ArrayLike | None = None,
    *,
    safe: ArrayLike,
    initial: ArrayLike,
    controls: ArrayLike,
    disturbances: ArrayLike | None = None,
    period: Number,
) -> str:
    """The text of a model with x' = a @ x + b @ u + e @ w, for `solve`.

    Its variables are x0, x1, ..., its controls u0, u1, ... and its disturbances w0, w1, .... Each of the bounds has a
    pair (low, high) for each of its variables, or one number r that stands for (-r, r).

    Args:
        a: The square matrix of the state.
        b: That of the controls, or one column.
        e: That of the disturbances, or one column.
        safe: The bounds to keep.
        initial: Those of the states to start from.
        controls: Those of the controls.
        disturbances: Those of the disturbances.
        period: The time between two ticks.
    """
    if (e is None) != (disturbances is None):
        raise InputError("`e` and `disturbances` go together")
    states, pushes = _ranges("safe", safe), [] if disturbances is None else _ranges("disturbances", disturbances)
    ranges = {"x": states, "u": _ranges("controls", controls), "w": pushes}
    starts = _ranges("initial", initial)
    if len(starts) != len(states):
        raise InputError("`initial` and `safe` need bounds for the same variables")

    rates: list[list[str]] = [[] for _ in states]
    for keyword, letter, matrix in [("a", "x", a), ("b", "u", b), ("e", "w", e)]:
        rows = [] if matrix is None else _rows(keyword, matrix, len(states), len(ranges[letter]))
        for terms, row in zip(rates, rows, strict=False):
            terms += [f"({factor})*{letter}{at}" for at, factor in enumerate(row) if factor]
    flow = " &\n  ".join(f"x{at}' == {' + '.join(terms) or 0}" for at, terms in enumerate(rates))
    lines = ["automaton plant", f"real: x[0..{len(states) - 1}];"]
    for kind, letter in [("control", "u"), ("disturbance", "w")]:
        lines += [f"{kind}: {letter}{at} in {low}..{high};" for at, (low, high) in enumerate(ranges[letter])]
    lines += [f"loc run: wait {{\n  {flow}\n}};", f"initially: run & {_box(starts)};", "end"]
    return "\n".join([*lines, f"safe = plant.{{ $ & {_box(states)} }};", f"period: {_exact(period)};", ""])


def _exact(value: object) -> Fraction:
    try:
        return Fraction(number(value))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{value!r} is no finite number") from None


def _rows(keyword: str, matrix: ArrayLike, height: int, width: int) -> list[list[Fraction]]:
    table = numbers_in(matrix)
    if table.shape != (height, width) and (table.shape, width) != ((height,), 1):
        raise InputError(f"`{keyword}` needs the shape {(height, width)} for these bounds, and has {table.shape}")
    return [[_exact(value) for value in row] for row in table.reshape(height, width)]


def _ranges(keyword: str, bounds: ArrayLike) -> list[tuple[Fraction, Fraction]]:
    table = np.atleast_1d(numbers_in(bounds))
    if table.ndim == 1:
        return [(-_exact(radius), _exact(radius)) for radius in table]
    return [(low, high) for low, high in _rows(keyword, table, len(table), 2)]


def _box(ranges: Sequence[tuple[Fraction, Fraction]]) -> str:
    return " & ".join(f"{low} <= x{at} <= {high}" for at, (low, high) in enumerate(ranges))
