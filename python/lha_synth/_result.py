"""A solved game."""

import base64
import contextlib
import html
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import _native
from ._controller import Controller
from ._errors import Error, ModelWarning, StoppedError, UnprovedError
from ._flags import FilePath, Job, Number, flags
from ._records import Explanation, LeastDeadline, Proof, Record, State, Threshold, Trace, Verdict, fraction
from ._region import Region
from ._solver import default_z3
from ._space import Space, Values, Window
from ._steering import Steering

# The keywords that write files, which solving again must not do.
FILES = {"winning", "losing", "controller", "certificate", "report", "checkpoint", "checkpoint_interval", "resume"}
# A notebook shows the first so many locations.
MOST_PANELS = 8


class Result:
    """The result of `solve`: the verdict at once, and all else on request. `print` shows what the program prints.

    Each request has the whole `timeout` to itself, and raises StoppedError if that is not enough. One that needs more
    than the run has proved raises UnprovedError.

    A pickle holds the attributes, both regions, the model's text, and the controller if it has been made. Any other
    request to the copy solves the game again first.

    Attributes:
        verdict: "controllable", "uncontrollable" or "unknown".
        warnings: All that may make the result mean less than it seems to.
        has_region: Whether there is a winning region, and so a controller. It need not hold every initial state.
        is_maximal: Whether `winning` holds every winning state, and `losing` all others.
        stopped_by: "timeout", "iterations" or "memory", if a limit stopped the run.
        lost_initial_state: An initial state that loses, if the verdict is uncontrollable.
        threshold: Where the verdict changes, if that was asked.
        least_deadline: The shortest deadline, if that was asked.
        parameters: The values of the parameters for which every initial state wins, as in the program's JSON.
        cells: The cells on which an affine plant was solved, as in the program's JSON.
        steps: What is known of a strategy that was found a period at a time, as in the program's JSON.
        share: About what part of the safe set the region has, for affine flows, sensors or steps.
        statistics: What the run cost, as in the program's JSON.
    """

    def __init__(self, solved: _native.Solved | None, record: Record, keywords: Mapping[str, object]) -> None:
        fields = record["fields"]
        self.verdict = Verdict(fields["verdict"])
        self.warnings = tuple(map(ModelWarning._of, record["warnings"]))
        self.has_region: bool = record["has_region"]
        self.is_maximal: bool = fields["complete"]
        self.stopped_by: str | None = fields["stopped_by"]
        lost, threshold, least = (fields.get(name) for name in ("lost_initial_state", "threshold", "least_deadline"))
        self.lost_initial_state: State | None = lost and State._of(lost)
        self.threshold: Threshold | None = threshold and Threshold._of(threshold)
        self.least_deadline: LeastDeadline | None = least and LeastDeadline(
            fraction(least["bound"]), least["attained"], least["exact"]
        )
        self.parameters: dict[str, Any] | None = fields.get("parameters")
        self.cells: dict[str, Any] | None = fields.get("cells")
        self.steps: dict[str, Any] | None = fields.get("steps")
        self.share: float | None = fields.get("share")
        self.statistics: dict[str, Any] = fields.get("statistics", {})

        self._team_names: list[str] = [team["automaton"] for team in fields.get("teams", ())]
        self._summary: str = record["summary"].rstrip()
        self._wants_regions = not keywords.get("no_region")
        self._live = solved
        self._job = None if solved is None else _repetition(record["texts"], keywords, self.threshold)

    @property
    def _solved(self) -> _native.Solved:
        if self._job is None:
            raise UnprovedError("the run was stopped before it had any results")
        if self._live is None:
            solved, record = _native.solve(self._job, None)
            if solved is None or (record["fields"]["verdict"], record["has_region"]) != (self.verdict, self.has_region):
                raise StoppedError("this copy of a result had to be solved again, and that run stopped elsewhere")
            self._live = solved
        return self._live

    @cached_property
    def _space(self) -> Space:
        return Space.of(self._solved.space())

    @cached_property
    def _printed(self) -> str:
        return self._summary if self._job is None else self._solved.printed().rstrip()

    @property
    def locations(self) -> tuple[str, ...]:
        """The names of the locations."""
        return self._space.locations

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of a row of values."""
        return self._space.variables

    @cached_property
    def winning(self) -> Region:
        """The states from which the controller meets its objective."""
        self._require_region()
        return Region(self._solved.winning(), self._space)

    @cached_property
    def losing(self) -> Region:
        """States that lose: all of them if the result is maximal, and otherwise those that were found."""
        return Region(self._solved.losing(), self._space)

    @cached_property
    def controller(self) -> Controller:
        """The controller, which has been checked. It wins from its own region even if the game is uncontrollable."""
        self._require_region()
        return Controller(self._solved.controller())

    @cached_property
    def steering(self) -> Steering:
        """The controller of a plant with controls that are real numbers. It stands in for `controller`."""
        return Steering(self._solved.steering())

    @cached_property
    def teams(self) -> dict[str, Controller]:
        """If the network is won in teams, the controller of each, by the team's name. It is empty otherwise."""
        texts = self._solved.teams() if self._team_names else []
        return {name: Controller(_native.Controller(text)) for name, text in zip(self._team_names, texts, strict=True)}

    def _require_region(self) -> None:
        if self._team_names:
            raise UnprovedError("the network is won in teams, so only each of `teams` has a region and a controller")
        if not self.has_region:
            raise UnprovedError("the run ended without a winning region")

    def certificate(self) -> str:
        """The proof of the verdict and of the region, as the SMT-LIB script that `lha-synth certify` takes."""
        return self._solved.certificate()

    def certify(self, z3: FilePath | None = None) -> Proof:
        """Has z3 check the certificate. By default that of LHA_SYNTH_Z3, of the `proof` extra, or on the PATH."""
        record = self._solved.certify(z3 or default_z3())
        return Proof(record["verdict"], tuple(record["claims"]), record["failed"])

    def explanation(self, location: str | None = None, values: Values | None = None) -> Explanation | None:
        """How the environment wins from a losing state. By default that is `lost_initial_state`, if there is one."""
        if values is None and location is not None:
            raise TypeError("a state needs its values too")
        record = self._solved.explanation(None if values is None else self._space.state(location, values))
        return None if record is None else Explanation(Trace._of(record["run"], self._space.commands), record["text"])

    def report(self) -> str:
        """A self-contained HTML page with the verdict, the warnings, the regions and the controller."""
        return self._solved.report()

    def json(self) -> dict[str, Any]:
        """The object that `lha-synth solve --json` prints. Its exact numbers are strings."""
        return self._solved.json()

    def svg(
        self,
        axes: Sequence[str] | None = None,
        *,
        locations: Sequence[str] | None = None,
        fix: Mapping[str, Number] | None = None,
        project: Sequence[str] = (),
        window: Window | None = None,
        controller: bool = False,
    ) -> str:
        """The picture that `lha-synth plot` draws, with a panel for each location. It needs no matplotlib.

        Args:
            axes, fix, project, window: As for `Region.plot`.
            locations: Those to draw, by default all.
            controller: Also show where the controller must act.
        """
        view = self._space.view(self.locations if locations is None else locations, axes, fix, project, window)
        return self._solved.svg(view, controller)

    def __str__(self) -> str:
        return self._printed

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        page = f"<pre>{html.escape(self._summary)}</pre>"
        # Showing a copy must not start a solve, and a game may have no picture.
        if self._live is not None:
            with contextlib.suppress(Error):
                picture = base64.b64encode(self.svg(locations=self.locations[:MOST_PANELS]).encode()).decode()
                page += f'<img alt="The winning and losing states" src="data:image/svg+xml;base64,{picture}">'
        return page

    def __getstate__(self) -> dict[str, Any]:
        if self._live is not None:
            for name in ("_space", "_printed", *(("losing", "winning") if self._wants_regions else ())):
                with contextlib.suppress(StoppedError, UnprovedError):
                    getattr(self, name)
        return vars(self) | {"_live": None}


def _repetition(texts: list[list[str]], keywords: Mapping[str, object], threshold: Threshold | None) -> Job:
    """The job that solves the same game again, without a file or a search."""
    left_out = FILES | {"threshold", "tolerance"}
    found: dict[str, Fraction] = {} if threshold is None else {threshold.constant: threshold.value}
    words = flags({name: value for name, value in keywords.items() if name not in left_out})
    return Job(words + flags({"constants": found}), texts=[(name, text) for name, text in texts])
