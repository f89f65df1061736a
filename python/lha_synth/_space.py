"""The names of a game, by which callers give states and views."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._flags import HAS_UNIT, MASKED, Number, number

Values: TypeAlias = Sequence[Number] | Mapping[str, Number] | NDArray[Any]
Table: TypeAlias = Values | ArrayLike | Sequence[Sequence[Number]] | Mapping[str, ArrayLike]
Window: TypeAlias = Mapping[str, tuple[Number, Number]]

# Up to this, a whole number is a float that prints as itself.
LARGEST_EXACT_FLOAT = 2**53


@dataclass(frozen=True)
class View:
    """What a picture shows, by numbers."""

    across: int
    upward: int | None
    fixed: list[tuple[int, str]]
    window: list[list[str] | None]
    locations: list[int]


@dataclass(frozen=True)
class Space:
    """The locations and variables of a game."""

    # The name of each location by its number. One of a model with integers has a copy for each of their values.
    copies: tuple[str, ...]
    variables: tuple[str, ...]
    # For each label of the controller, the commands of the model that it stands for.
    commands: dict[str, tuple[str, ...]]
    # The clocks that a state may leave out, with their values at a decision.
    clocks: dict[int, str]
    start: tuple[str, ...]

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Space":
        return cls(
            copies=tuple(record["locations"]),
            variables=tuple(record["variables"]),
            commands={label: tuple(parts) for label, parts in record["commands"]},
            clocks=dict(record["clocks"]),
            start=tuple(record["start"]),
        )

    @cached_property
    def _location_numbers(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for at, name in enumerate(self.copies):
            numbers.setdefault(name, []).append(at)
        return numbers

    @property
    def locations(self) -> tuple[str, ...]:
        return tuple(self._location_numbers)

    def numbers(self, name: str | None) -> list[int]:
        """Those of a location's copies."""
        if name is None and len(self._location_numbers) == 1:
            name = self.copies[0]
        if name is None or name not in self._location_numbers:
            raise unknown("location", name, self.locations)
        return self._location_numbers[name]

    def variable(self, name: str) -> int:
        if name not in self.variables:
            raise unknown("variable", name, self.variables)
        return self.variables.index(name)

    def state(self, location: str | None, values: Values) -> tuple[int, list[str]]:
        row, left_out = self.table(values)
        if row.ndim != 1:
            raise InputError(f"expected one state, but got {len(row)}")
        return self.numbers(location)[0], complete(row, left_out)

    def table(self, values: Table) -> tuple[NDArray[Any], list[tuple[int, str]]]:
        """One row or a matrix, of floats or of other numbers, and the clocks that have no column in it."""
        if hasattr(values, "keys"):
            return self._table_by_name(values, list(values.keys()))
        if isinstance(values, np.ndarray | np.void) and values.dtype.names:
            return self._table_by_name(values, values.dtype.names)
        table = numbers_in(values)
        if table.ndim in (1, 2) and table.shape[-1] == len(self.variables):
            return table, []
        if table.ndim in (1, 2) and table.shape[-1] == len(self.variables) - len(self.clocks):
            return table, sorted(self.clocks.items())
        names = ", ".join(self.variables)
        raise InputError(f"expected a value for each of {names}, or rows of those, but got the shape {table.shape}")

    def _table_by_name(self, values: Any, names: Sequence[object]) -> tuple[NDArray[Any], list[tuple[int, str]]]:  # noqa: ANN401
        given = {at: numbers_in(values[name]) for at, name in enumerate(self.variables) if name in names}
        others = [str(name) for name in names if name not in self.variables]
        for variable, name in enumerate(self.variables):
            # Other columns are ignored, unless one looks like a slip for this one.
            for slip in difflib.get_close_matches(name, others, cutoff=0.8) if variable not in given else []:
                raise unknown("variable", slip, self.variables)
            if variable not in given and variable not in self.clocks:
                raise InputError(f"the state gives no value to `{name}`")
        columns = [given[variable] for variable in sorted(given)]
        if len({column.shape for column in columns} - {()}) > 1 or any(column.ndim > 1 for column in columns):
            raise InputError("each variable needs one value, or a column as long as the others")
        table = np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else np.empty(0)
        return table, [clock for clock in sorted(self.clocks.items()) if clock[0] not in given]

    def view(
        self,
        locations: Iterable[str | None],
        axes: Sequence[str] | None,
        fix: Mapping[str, Number] | None,
        project: Sequence[str],
        window: Window | None,
    ) -> View:
        """A view in which each variable that is not mentioned has its initial value."""
        fixed = {self.variable(name): number(value) for name, value in (fix or {}).items()}
        used = [*fixed, *map(self.variable, _names(project))]
        free = [variable for variable in range(len(self.variables)) if variable not in used]
        shown = free[:2] if axes is None else [self.variable(name) for name in _names(axes)]
        if len(shown) not in (1, 2):
            raise InputError(f"a picture needs one or two variables as its axes, not {len(shown)}")
        if len({*used, *shown}) < len(used) + len(shown):
            raise InputError("a variable is on one axis, or is fixed, or is projected away")
        fixed |= {variable: self.start[variable] for variable in free if variable not in shown}
        ranges: list[list[str] | None] = [None, None]
        for name, (low, high) in (window or {}).items():
            if self.variable(name) not in shown:
                raise InputError(f"the window names `{name}`, which is on no axis")
            ranges[shown.index(self.variable(name))] = [number(low), number(high)]
        upward = shown[1] if len(shown) == 2 else None
        numbers = [at for name in locations for at in self.numbers(name)]
        return View(shown[0], upward, sorted(fixed.items()), ranges, numbers)


def complete(row: Iterable[object], left_out: list[tuple[int, str]]) -> list[str]:
    """A row as exact text, with the clocks that it left out."""
    texts = [number(value) for value in row]
    for clock, value in left_out:
        texts.insert(clock, value)
    return texts


def unknown(kind: str, name: object, known: Sequence[str]) -> InputError:
    near = difflib.get_close_matches(str(name), known, n=12, cutoff=0) if len(known) > 12 else known
    more = ", ..." if len(near) < len(known) else ""
    return InputError(f"`{name}` is no {kind} of the model, which has {', '.join(near)}{more}")


def _names(names: Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def numbers_in(values: object) -> NDArray[Any]:
    """An array of float64 if that changes no number, and otherwise of objects."""
    _refuse_what_numpy_would_change(values)
    is_array = hasattr(values, "__array__")
    array = np.asarray(values) if is_array else np.array(values, dtype=object)
    if array.dtype.kind == "O":
        fits = all(type(it) is float or type(it) is int and abs(it) <= LARGEST_EXACT_FLOAT for it in array.flat)
    elif array.dtype.kind in "iu":
        fits = bool(np.all((array >= -LARGEST_EXACT_FLOAT) & (array <= LARGEST_EXACT_FLOAT)))
    else:
        fits = array.dtype.kind == "f" and array.dtype.itemsize <= np.dtype(np.float64).itemsize
    return np.require(array, np.float64 if fits else object, ["ALIGNED"])


def _refuse_what_numpy_would_change(values: object) -> None:
    """It drops masks, and makes a time into its count of ticks."""
    if isinstance(values, list | tuple):
        for part in values:
            if type(part) not in (int, float):
                _refuse_what_numpy_would_change(part)
    elif np.ma.is_masked(values):
        raise InputError(MASKED)
    elif getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        raise TypeError(HAS_UNIT)


def in_order(values: Values, names: Mapping[str, Fraction]) -> list[str]:
    """A number for each of some names, from a sequence, or from a mapping that has at least those."""
    by_name: Any = values if hasattr(values, "keys") else None
    listed = list(values) if by_name is None else [by_name[name] for name in names if name in by_name]
    if len(listed) != len(names):
        raise InputError(f"expected a value for each of: {', '.join(names) or 'no variable'}")
    return [number(value) for value in listed]
