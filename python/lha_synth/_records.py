"""Plain values that results hold, each made from the program's JSON."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from itertools import accumulate
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import ModelWarning

Record: TypeAlias = Mapping[str, Any]


def fraction(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(text)


class Verdict(StrEnum):
    """The answer of `solve` or `verify`. It is equal to its name as a string."""

    CONTROLLABLE = "controllable"
    UNCONTROLLABLE = "uncontrollable"
    SAFE = "safe"
    UNSAFE = "unsafe"
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class State:
    """A location, and each variable's value by its name."""

    location: str
    values: dict[str, Fraction]

    @classmethod
    def _of(cls, record: Record) -> Self:
        return cls(record["location"], {name: Fraction(value) for name, value in record["values"].items()})


@dataclass(frozen=True, eq=False)
class Trace:
    """A run, as arrays with a row for its first state and one for the state after each step.

    Attributes:
        variables: The names of the columns of `values`. `trace["x"]` is one column.
        time, values: Exact, as arrays of Fraction. `astype(float)` rounds them.
        location: The names of the locations.
        event: "start", "delay", "command" or "jump".
        label: The label of a command or a jump, or else "".
        readings: With `sensor`, what the controller read for the command in a row, by the number of that row.
        ending: Why a simulation or an explanation ends, in the program's words, such as "completed".
        is_numerical: Whether affine flows were integrated numerically. Jumps and commands are exact even then.
        is_rounded: Whether it is a run of an affine plant that `verify` has proved, with its numbers rounded.
        inputs: In such a run, the value that each input holds during the delay in a row, by the number of that row.
        rates: Likewise, the equation of each rate that the flow leaves open, such as `{"x": "-1/10*x + 3"}`.
        arrival: When a simulation reached its goal, or since when it has stayed there.
    """

    variables: tuple[str, ...]
    time: NDArray[np.object_] = field(repr=False)
    values: NDArray[np.object_] = field(repr=False)
    location: NDArray[np.str_] = field(repr=False)
    event: NDArray[np.str_] = field(repr=False)
    label: NDArray[np.str_] = field(repr=False)
    readings: dict[int, State] = field(repr=False)
    ending: str | None
    is_numerical: bool
    arrival: Fraction | None
    is_rounded: bool = False
    inputs: dict[int, dict[str, Fraction]] = field(default_factory=dict, repr=False)
    rates: dict[int, dict[str, str]] = field(default_factory=dict, repr=False)

    @classmethod
    def _of(cls, run: Record, commands: Collection[str] = ()) -> Self:
        steps = run["steps"]
        states = [State._of(state) for state in [run["start"], *(step["to"] for step in steps)]]
        events = ["delay" if "delay" in it else "command" if it["label"] in commands else "jump" for it in steps]
        delays = [Fraction(step.get("delay", 0)) for step in steps]
        return cls(
            variables=tuple(states[0].values),
            time=np.array(list(accumulate(delays, initial=Fraction(0))), dtype=object),
            values=np.array([list(state.values.values()) for state in states], dtype=object),
            location=np.array([state.location for state in states]),
            event=np.array(["start", *events]),
            label=np.array(["", *(step.get("label") or "" for step in steps)]),
            readings={row: State._of(step["reading"]) for row, step in enumerate(steps, 1) if "reading" in step},
            ending=run.get("ending"),
            is_numerical=run.get("numerical", False),
            arrival=fraction(run.get("arrival")),
            is_rounded=run.get("rounded", False),
            inputs={
                row: {name: Fraction(value) for name, value in step["inputs"].items()}
                for row, step in enumerate(steps, 1)
                if "inputs" in step
            },
            rates={row: step["rates"] for row, step in enumerate(steps, 1) if "rates" in step},
        )

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, variable: str) -> NDArray[np.object_]:
        if variable not in self.variables:
            raise KeyError(variable)
        return self.values[:, self.variables.index(variable)]


@dataclass(frozen=True, repr=False)
class Explanation:
    """How the environment wins: its play as a `trace`, and as a `text` that says why no command helps."""

    trace: Trace
    text: str

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Proof:
    """What z3 made of a certificate. It is true only if the certificate is proved.

    Attributes:
        verdict: "proved", "refuted" or "unknown".
        claims: What the certificate says.
        failed: The first obligation that was not proved.
    """

    verdict: str
    claims: tuple[str, ...]
    failed: str | None

    def __bool__(self) -> bool:
        return self.verdict == "proved"


@dataclass(frozen=True)
class Trial:
    """One solve in the search for a threshold: the constant's value, the verdict, and the limit that stopped it."""

    value: Fraction
    verdict: Verdict
    stopped_by: str | None


@dataclass(frozen=True)
class Threshold:
    """Where the verdict changes, if it does so at most once between the ends.

    Attributes:
        constant: The constant's name.
        winning, losing: The values nearest to the change that are proved to win and to lose.
        unknown: The values between them that got no verdict.
        is_close: Whether both were found, and differ by at most the tolerance.
        value: The value that the rest of the result is for.
        stopped_by: The limit that ended the search, or left a value unknown.
        trials: Every solve, in order.
    """

    constant: str
    winning: Fraction | None
    losing: Fraction | None
    unknown: tuple[Fraction, ...]
    is_close: bool
    value: Fraction
    stopped_by: str | None
    trials: tuple[Trial, ...] = field(repr=False)

    @classmethod
    def _of(cls, record: Record) -> Self:
        trials = [Trial(Fraction(it["value"]), Verdict(it["verdict"]), it["stopped_by"]) for it in record["trials"]]
        return cls(
            constant=record["constant"],
            winning=fraction(record["winning"]),
            losing=fraction(record["losing"]),
            unknown=tuple(map(Fraction, record["unknown"])),
            is_close=record["close"],
            value=Fraction(record["value"]),
            stopped_by=record["stopped_by"],
            trials=tuple(trials),
        )


@dataclass(frozen=True)
class LeastDeadline:
    """The shortest time within which the goal can be reached.

    Attributes:
        bound: That time, or None if no deadline can be met.
        is_attained: Whether the bound itself can be met, and not only every longer time.
        is_exact: Whether no shorter time can be met.
    """

    bound: Fraction | None
    is_attained: bool
    is_exact: bool


@dataclass(frozen=True)
class Progress:
    """How far a run has got.

    Attributes:
        iterations: The iterations that are finished.
        pieces: The convex pieces of the region so far.
        pending: The locations or pieces that wait for work.
        attempt, cells: While cells are being refined, the number of this attempt, and its cells.
        threshold: What the search for a threshold knows so far.
    """

    iterations: int
    pieces: int
    pending: int
    attempt: int | None
    cells: int | None
    threshold: Threshold | None

    @classmethod
    def _of(cls, record: Record) -> Self:
        threshold = record["threshold"] and Threshold._of(record["threshold"])
        attempt, cells = record["attempt"] or (None, None)
        return cls(record["iterations"], record["pieces"], record["pending"], attempt, cells, threshold)


class Verification:
    """The result of `verify`. As a string it is what the program prints.

    Attributes:
        verdict: "safe", "unsafe" or "unknown".
        run: A run into an unsafe state, if there is one.
        proved_by: The method that proved safety.
        stopped_by: The limit that left the verdict unknown.
        cells: The cells on which an affine plant was verified, as in the program's JSON.
        warnings: What looks wrong in the model.
    """

    def __init__(self, record: Record) -> None:
        fields = record["fields"]
        self.verdict = Verdict(fields["verdict"])
        self.run: Trace | None = Trace._of(fields["run"]) if "run" in fields else None
        self.proved_by: str | None = fields.get("proved_by")
        self.stopped_by: str | None = fields.get("stopped_by")
        self.cells: dict[str, Any] | None = fields.get("cells")
        self.warnings = tuple(map(ModelWarning._of, record["warnings"]))
        self._printed: str = record["printed"].rstrip()

    def __repr__(self) -> str:
        return self._printed
