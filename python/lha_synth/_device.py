"""A controller at work, as its exported code would run it."""

from dataclasses import replace
from fractions import Fraction

from . import _native
from ._command import Command, command
from ._space import Space, Values, in_order, unknown

# The action that gives no command.
WAIT = 1


class Device:
    """A sampled controller with its memory, from `Controller.start`. Call `step` or `step_with` exactly once a tick.

    It keeps its own clocks, and rounds each reading as the exported code takes it.

    Attributes:
        sensors: The variables that must be measured, each with its scale.
        outside: Whether the last readings were outside the winning region, so that the command was only the best that
            it knew.
        arrived: Whether they showed that the goal is reached.
    """

    def __init__(self, native: _native.Device, space: Space) -> None:
        self._native = native
        self._space = replace(space, copies=tuple(native.locations()))
        self._commands = [None if it is None else command(space, *it) for it in native.commands()]
        self.sensors = {name: Fraction(scale) for name, scale in native.sensors()}
        self.outside = False
        self.arrived = False

    @property
    def controls(self) -> dict[str, Fraction]:
        """If the plant has controls, the values to hold until the next tick."""
        return {name: Fraction(value) for name, value in self._native.controls()}

    def restart(self) -> None:
        """Goes back to time 0."""
        self._native.restart()
        self.outside = self.arrived = False

    def step(self, location: str | None, readings: Values) -> Command | None:
        """The command for this tick, or None for none.

        Args:
            location: Its name, which may be None if there is only one.
            readings: A value for each of `sensors`, in that order or by name. Other names are ignored.
        """
        return self._tick(location, readings, None)

    def step_with(
        self, location: str | None, readings: Values, proposed: str | None, controls: Values | None = None
    ) -> Command | None:
        """`step` as a shield: the proposal if it is permitted, else something that is. None gives no command.

        `controls` proposes values for those, and by default the last ones.
        """
        if controls is not None:
            self._native.propose(in_order(controls, self.controls))
        if proposed is not None and proposed not in self._space.commands:
            raise unknown("command", proposed, list(self._space.commands))
        edges = proposed.edges if isinstance(proposed, Command) else ()
        named = [(action, it) for action, it in enumerate(self._commands) if it is not None and it == proposed]
        meant = (action for action, it in named if not edges or not it.edges or it.edges[0] in edges)
        return self._tick(location, readings, next(meant, WAIT))

    def _tick(self, location: str | None, readings: Values, proposed: int | None) -> Command | None:
        action, self.outside, self.arrived = self._native.step(
            self._space.numbers(location)[0], in_order(readings, self.sensors), proposed
        )
        return self._commands[action]
