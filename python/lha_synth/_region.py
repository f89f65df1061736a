"""Sets of states."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._flags import Number
from ._space import Space, Table, Window, complete

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Locations: TypeAlias = str | Sequence[str] | NDArray[np.str_] | None


class Piece(NamedTuple):
    """A convex set: the points x with `A @ x <= b`, and with `<` in the rows where `strict` is true.

    `A` and `b` are arrays of Fraction. An equality is two rows.
    """

    A: NDArray[np.object_]
    b: NDArray[np.object_]
    strict: NDArray[np.bool_]


class Region:
    """A set of states: for each location, a union of convex pieces. It is true unless it is empty.

    Attributes:
        locations: The names of the locations.
        variables: The names of the variables, in the order of a row of values.
    """

    def __init__(self, states: _native.States, space: Space) -> None:
        self._states = states
        self._space = space
        self.locations = space.locations
        self.variables = space.variables

    @overload
    def contains(self, location: str | None, values: Sequence[Number] | Mapping[str, Number]) -> bool: ...
    @overload
    def contains(self, location: Locations, values: Table) -> Any: ...  # noqa: ANN401
    def contains(self, location: Locations, values: Table) -> Any:
        """Whether states are in the region. The answer is exact, also on the boundary.

        Args:
            location: A location's name, or one for each row. It may be None if the game has only one.
            values: One state, or an array with a row for each. A mapping or a data frame gives values or columns by
                name. The clocks of a period and a delay may be left out, and are then those of a decision.

        Returns:
            A bool for one state, and otherwise an array of them.
        """
        table, left_out = self._space.table(values)
        if location is None or isinstance(location, str):
            if table.ndim == 1:
                state = [complete(table, left_out)]
                return any(self._states.contains(at, state)[0] for at in self._space.numbers(location))
            return self._contains_rows(location, table, left_out)
        names = np.asarray(location)
        if table.ndim != 2 or names.shape != table.shape[:1]:
            raise InputError("expected one location, or one for each row of values")
        answers = np.empty(len(table), dtype=bool)
        for name in set(names.tolist()):
            rows = names == name
            answers[rows] = self._contains_rows(name, table[rows], left_out)
        return answers

    def _contains_rows(
        self, location: str | None, table: NDArray[Any], left_out: list[tuple[int, str]]
    ) -> NDArray[np.bool_]:
        answers = np.zeros(len(table), dtype=bool)
        for at in self._space.numbers(location):
            if table.dtype == np.float64 and table.size > 0:
                answers |= np.frombuffer(self._states.contains_floats(at, table, left_out), dtype=bool)
            else:
                answers |= np.array(self._states.contains(at, [complete(row, left_out) for row in table]), dtype=bool)
        return answers

    def pieces(self, location: str | None = None) -> list[Piece]:
        """The convex pieces of a location, which may overlap. It need not be named if the game has only one."""
        pieces = []
        for rows in (rows for at in self._space.numbers(location) for rows in self._states.pieces(at)):
            matrix = np.array([[Fraction(int(entry, 16)) for entry in row[0]] for row in rows], dtype=object)
            bounds = np.array([Fraction(int(row[1], 16)) for row in rows], dtype=object)
            strict = np.array([row[2] for row in rows], dtype=bool)
            pieces.append(Piece(matrix.reshape(len(rows), len(self.variables)), bounds, strict))
        return pieces

    def plot(
        self,
        location: str | None = None,
        axes: Sequence[str] | None = None,
        *,
        ax: "Axes | None" = None,
        fix: Mapping[str, Number] | None = None,
        project: Sequence[str] = (),
        window: Window | None = None,
        color: str | None = None,
        label: str | None = None,
    ) -> "Axes":
        """Draws a location's region with matplotlib. A boundary is solid where it belongs to it, and else dashed.

        Args:
            location: Its name, which may be left out if the game has only one.
            axes: One or two variables, by default the first two that are neither fixed nor projected.
            ax: Where to draw, by default the current axes.
            fix: Values for other variables. Any that is not mentioned has its value in an initial state.
            project: Variables that may have any value.
            window: For a variable on an axis, its least and greatest value. By default all corners are shown.
            color: By default the next in matplotlib's cycle.
            label: Its name in a legend.

        Returns:
            The axes.
        """
        from ._drawing import draw

        view = self._space.view([location], axes, fix, project, window)
        names = [self.variables[view.across], None if view.upward is None else self.variables[view.upward]]
        return draw(self._states.shape(view), names, ax, color, label)

    def __bool__(self) -> bool:
        return self._states.piece_count() > 0

    def __repr__(self) -> str:
        count = self._states.piece_count()
        return f"<Region of {count} piece{'' if count == 1 else 's'} over {', '.join(self.variables)}>"

    def __getstate__(self) -> tuple[Any, Space]:
        return [self._states.pieces(at) for at in range(len(self._space.copies))], self._space

    def __setstate__(self, state: tuple[Any, Space]) -> None:
        pieces, space = state
        Region.__init__(self, _native.States(len(space.variables), pieces), space)
