"""Controllers, and their shields."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, Self

from . import _native
from ._command import Command, command
from ._device import Device
from ._errors import ModelWarning, warn
from ._flags import FilePath, Number, flags
from ._records import State, Trace, fraction
from ._region import Region
from ._scenario import Scenario
from ._space import Space, Values, unknown


@dataclass(frozen=True)
class Advice:
    """All that a controller allows in a state.

    Attributes:
        is_winning: Whether the state is in its winning region, or the reading one that such a state can give.
        may_wait: Whether it may let time pass.
        time_to_act: How long it may wait at worst, unless the environment jumps first. None is for ever.
        permitted: The commands that it may give.
        rank: With a goal, how far that is.
        has_arrived: Whether the state is in the goal that was to be reached.
        controls: If the plant has controls, each command that is permitted, or None, with ranges for those.
    """

    is_winning: bool
    may_wait: bool
    time_to_act: Fraction | None
    permitted: list[Command]
    rank: int | None
    has_arrived: bool
    controls: list[tuple[str | None, dict[str, tuple[Fraction, Fraction]]]]


class Controller:
    """A checked controller, from `Result.controller` or `Controller.load`. It holds its game.

    A state is a location's name, which may be None if there is only one, and values in the order of `variables` or by
    name. The clocks of a period and a delay may be left out, and are then those of a decision. With `sensor`, the
    values at a tick are what the sensors read.

    Attributes:
        locations, variables: Their names.
        commands: The labels that it owns. With a period, "skip" is the one that does nothing at a tick.
        is_most_permissive: Whether it allows whatever any safe controller does.
        warnings: What to know before relying on it.
    """

    def __init__(self, native: _native.Controller) -> None:
        facts = native.facts()
        self._native = native
        self._space = Space.of(facts["space"])
        self.locations = self._space.locations
        self.variables = self._space.variables
        self.commands = tuple(command(self._space, label, []) for label in self._space.commands)
        self.is_most_permissive: bool = facts["is_most_permissive"]
        self.warnings = tuple(map(ModelWarning._of, facts["warnings"]))

    @classmethod
    def load(cls, path: FilePath, *, team: str | None = None, **limits: int | str) -> Self:
        """Reads and checks a file from `save` or `lha-synth solve --controller`.

        Args:
            path: The file.
            team: If it has a controller for each team of a network, the one to take.
            limits: The limits on the input that `solve` takes, such as `max_file_size`.
        """
        controller = cls(_native.Controller.load(path, team, flags(limits)))
        warn(controller.warnings)
        return controller

    def save(self, path: FilePath) -> None:
        """Writes the file that `load` and the program read. It is replaced whole or not at all."""
        self._native.save(path)

    def export(
        self,
        path: FilePath,
        *,
        format: Literal["c", "header", "rust", "phaver", "spaceex"] | None = None,
        scale: int | Mapping[str, Number] | None = None,
        prefix: str | None = None,
        certificate: FilePath | None = None,
    ) -> None:
        """Writes the controller and its shield as C or Rust, or the closed loop as a model, as `lha-synth export` does.

        Args:
            path: The file.
            format: By default what the name's ending says: .c, .h, .rs, .pha or .xml.
            scale: The code's readings are values times this, for all variables or by name. By default it is chosen.
            prefix: The start of the names in C, by default the automaton's name.
            certificate: A file for the proof of exactly what the code does.
        """
        keywords = {"output": path, "format": format, "scale": scale, "prefix": prefix, "certificate": certificate}
        warn(self._native.export(flags(keywords)))

    def start(self, *, scale: int | Mapping[str, Number] | None = None) -> Device:
        """The code that `export` writes, at time 0 and ready to be called once a tick.

        Raises:
            InputError: If no proof covers such code, as for a controller with no period.
        """
        text = next((flag.removeprefix("--scale=") for flag in flags({"scale": scale})), None)
        return Device(self._native.start(text), self._space)

    @cached_property
    def winning(self) -> Region:
        """The states from which it meets its objective."""
        return Region(self._native.winning(), self._space)

    @cached_property
    def must_act(self) -> Region:
        """The winning states in which it must give a command at once."""
        return Region(self._native.must_act(), self._space)

    def permitted(self, location: str | None, values: Values) -> list[Command]:
        """The commands that may be given in a state. There are none outside the winning region."""
        return [command(self._space, *it) for it in self._native.permitted(self._space.state(location, values))]

    def query(self, location: str | None, values: Values) -> Advice:
        """Whether a state wins, for how long the controller may wait there, and which commands it may give."""
        record = self._native.query(self._space.state(location, values))
        return Advice(
            is_winning=record["winning"],
            may_wait=record["may_wait"],
            time_to_act=fraction(record["time_to_act"]),
            permitted=self.permitted(location, values),
            rank=record["rank"],
            has_arrived=record["arrived"],
            controls=[
                (it["command"], {one["name"]: (Fraction(one["low"]), Fraction(one["high"])) for one in it["controls"]})
                for it in record.get("permits", [])
            ],
        )

    def decide(self, location: str | None, values: Values) -> Command | None:
        """The controller's own command, or None to wait. It is `shield` with the proposal to wait."""
        return self.shield(location, values, None)

    def shield(self, location: str | None, values: Values, proposed: str | None) -> Command | None:
        """The proposal if it is permitted, and otherwise something that is.

        Args:
            location, values: The state.
            proposed: One of `commands`, or None to wait. At a tick, waiting is the command "skip".

        Returns:
            The command to give, or None to wait.

        Raises:
            LostError: If the state is outside the winning region.
        """
        if proposed is not None and proposed not in self._space.commands:
            raise unknown("command", proposed, self.commands)
        edge = next(iter(proposed.edges), None) if isinstance(proposed, Command) else None
        answer = self._native.shield(self._space.state(location, values), proposed, edge)
        return None if answer is None else command(self._space, *answer)

    def simulate(
        self,
        steps: int = 100,
        *,
        seed: int = 0,
        environment: Literal["random", "hostile"] = "random",
        state: State | tuple[str | None, Values] | None = None,
        anywhere: bool = False,
        explore: bool = False,
    ) -> Trace:
        """One run of the closed loop, as `lha-synth simulate` makes it.

        Args:
            steps: The most delays and jumps.
            seed: The same seed gives the same run.
            environment: The hostile one steers for the edge of the winning region.
            state: Where to start, by default in a random initial state that wins.
            anywhere: Start in a random winning state instead.
            explore: The controller does at random whatever is permitted, instead of waiting while it may.
        """
        start = (state.location, state.values) if isinstance(state, State) else state
        first = None if start is None else self._space.state(*start)
        scenario = Scenario(steps, seed, environment, explore, first, anywhere)
        return Trace._of(self._native.simulate(scenario), self.commands)

    def __repr__(self) -> str:
        return f"<Controller over {', '.join(self.variables)} with the commands {', '.join(self.commands)}>"

    def __getstate__(self) -> str:
        return self._native.text()

    def __setstate__(self, state: str) -> None:
        Controller.__init__(self, _native.Controller(state))
