"""The controller of a plant with controls that are real numbers."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Literal, Self, TypeVar

from . import _native
from ._errors import InputError, LostError
from ._flags import FilePath, flags, number
from ._space import Values

Answer = TypeVar("Answer")


class Steering:
    """A controller that picks real numbers at each tick. It has no memory, and answers exactly as its code does.

    Readings and proposals are sequences in the order of `sensors` and `controls`, or mappings by name. Each is rounded
    to its scale. A method raises LostError if no state of the winning region gives its readings.

    Attributes:
        sensors: The variables that it reads, each with its scale.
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
        return self._answer(readings, _in_order(proposal, self.controls))

    def permitted(self, readings: Values) -> dict[str, tuple[Fraction, Fraction]]:
        """For each control, its least and greatest value while the others have those of `control`."""
        ranges = _won(self._native.ranges(_in_order(readings, self.sensors)))
        return {name: (Fraction(low), Fraction(high)) for name, (low, high) in zip(self.controls, ranges, strict=True)}

    def _answer(self, readings: Values, proposal: list[str] | None) -> dict[str, Fraction]:
        values = _won(self._native.answer(_in_order(readings, self.sensors), proposal))
        return dict(zip(self.controls, map(Fraction, values), strict=True))

    def __repr__(self) -> str:
        return f"<Steering of {', '.join(self.controls)} by {', '.join(self.sensors)}>"

    def __getstate__(self) -> str:
        return self._native.text()

    def __setstate__(self, state: str) -> None:
        Steering.__init__(self, _native.Steering(state))


def _won(answer: Answer | None) -> Answer:
    if answer is None:
        raise LostError("no state of the winning region gives these readings")
    return answer


def _in_order(values: Values, names: Mapping[str, Fraction]) -> list[str]:
    fits = set(values) == set(names) if isinstance(values, Mapping) else len(values) == len(names)
    if not fits:
        raise InputError(f"expected a value for each of: {', '.join(names)}")
    return [number(value) for value in ([values[name] for name in names] if isinstance(values, Mapping) else values)]
