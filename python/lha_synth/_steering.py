"""The controller of a plant with controls that are real numbers."""

from fractions import Fraction
from typing import Literal, Self, TypeVar

from . import _native
from ._errors import LostError
from ._flags import FilePath, flags
from ._records import Trace
from ._scenario import Scenario
from ._space import Values, in_order

Answer = TypeVar("Answer")


class Steering:
    """A controller that picks real numbers at each tick. It answers exactly as its code does.

    Readings and proposals are sequences in the order of `sensors` and `controls`, or mappings by name. Each is rounded
    to its scale. A method raises LostError if no state of the winning region gives its readings.

    Attributes:
        sensors: The variables that it reads, each with its scale. With dead time, the last are the controls of earlier
            ticks, which the `Pilot` from `start` keeps by itself.
        controls: The variables that it sets, each with its scale.
    """

    def __init__(self, native: _native.Steering) -> None:
        self._native = native
        self.sensors, self.controls = ({name: Fraction(scale) for name, scale in it} for it in native.variables())

    @classmethod
    def load(cls, path: FilePath, **limits: int | str) -> Self:
        """Reads and checks a file from `save` or `lha-synth solve --controller`, under the limits of `solve`."""
        return cls(_native.Steering.load(path, flags(limits)))

    def save(self, path: FilePath) -> None:
        """Writes the file that `load` and the program read. It is replaced whole or not at all."""
        self._native.save(path)

    def export(
        self,
        path: FilePath,
        *,
        format: Literal["c", "header", "rust"] | None = None,
        prefix: str | None = None,
        certificate: FilePath | None = None,
    ) -> None:
        """Writes it as code, as `lha-synth export` does."""
        self._native.export(flags({"output": path, "format": format, "prefix": prefix, "certificate": certificate}))

    def control(self, readings: Values) -> dict[str, Fraction]:
        """Values well within those that are permitted."""
        return self._answer(readings, None)

    def shield(self, readings: Values, proposal: Values) -> dict[str, Fraction]:
        """The proposal if it is permitted, and otherwise the last permitted values on the way to it from `control`."""
        return self._answer(readings, in_order(proposal, self.controls))

    def permitted(self, readings: Values) -> dict[str, tuple[Fraction, Fraction]]:
        """For each control, its least and greatest value while the others have those of `control`."""
        ranges = _won(self._native.ranges(in_order(readings, self.sensors)))
        return {name: (Fraction(low), Fraction(high)) for name, (low, high) in zip(self.controls, ranges, strict=True)}

    def start(self) -> "Pilot":
        """The controller at time 0, for a loop."""
        return Pilot(self._native.start(), self)

    def simulate(
        self,
        steps: int = 100,
        *,
        seed: int = 0,
        environment: Literal["random", "hostile"] = "random",
        state: Values | None = None,
        anywhere: bool = False,
        explore: bool = False,
    ) -> Trace:
        """One run, as `Controller.simulate` makes it. `state` has a value for each of `sensors`."""
        first = None if state is None else (0, in_order(state, self.sensors))
        return Trace._of(self._native.simulate(Scenario(steps, seed, environment, explore, first, anywhere)), ["skip"])

    def _answer(self, readings: Values, proposal: list[str] | None) -> dict[str, Fraction]:
        values = _won(self._native.answer(in_order(readings, self.sensors), proposal))
        return dict(zip(self.controls, map(Fraction, values), strict=True))

    def __repr__(self) -> str:
        return f"<Steering of {', '.join(self.controls)} by {', '.join(self.sensors)}>"

    def __getstate__(self) -> str:
        return self._native.text()

    def __setstate__(self, state: str) -> None:
        Steering.__init__(self, _native.Steering(state))


class Pilot:
    """A `Steering` at work, as its exported code would run it. Call `step` or `step_with` exactly once a tick.

    Attributes:
        sensors: The variables that must be measured, each with its scale.
        outside: Whether the last readings were outside the winning region, so that nothing is proved of the controls.
        arrived: Whether they showed that the goal is reached.
    """

    def __init__(self, native: _native.Pilot, steering: Steering) -> None:
        self._native = native
        self._controls = steering.controls
        self.sensors = dict(list(steering.sensors.items())[: native.sensors])
        self.outside = False
        self.arrived = False

    def step(self, readings: Values) -> dict[str, Fraction]:
        """The controls for this tick."""
        return self._tick(readings, None)

    def step_with(self, readings: Values, proposal: Values) -> dict[str, Fraction]:
        """`step` as a shield."""
        return self._tick(readings, in_order(proposal, self._controls))

    def _tick(self, readings: Values, proposal: list[str] | None) -> dict[str, Fraction]:
        values, self.outside, self.arrived = self._native.step(in_order(readings, self.sensors), proposal)
        return dict(zip(self._controls, map(Fraction, values), strict=True))


def _won(answer: Answer | None) -> Answer:
    if answer is None:
        raise LostError("no state of the winning region gives these readings")
    return answer
