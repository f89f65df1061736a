"""The two ways in. Each keyword is the program's flag of the same name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias

from . import _native
from ._errors import warn
from ._flags import FilePath, Job, Model, Number
from ._records import Progress, Record, Verification
from ._result import Result

Watcher: TypeAlias = Callable[[Progress], object]


def solve(
    files: Model,
    *,
    constants: Mapping[str, Number] | None = None,
    controllable: str | Sequence[str] | None = None,
    safe: str | None = None,
    forbidden: str | None = None,
    objective: Literal["safety", "reach", "stay", "recur"] | None = None,
    goal: str | Sequence[str] | None = None,
    outcomes: Literal["chosen", "adversarial"] | None = None,
    as_written: bool = False,
    system: str | None = None,
    cells: str | Mapping[str, tuple[Number, Number, int]] | None = None,
    period: Number | None = None,
    delay: tuple[Number, Number] | str | None = None,
    dwell: Number | None = None,
    commands_per_tick: int | Literal["all"] | None = None,
    sensor: Mapping[str, Number] | str | None = None,
    scale: int | None = None,
    deadline: Number | None = None,
    threshold: Mapping[str, tuple[Number, Number]] | str | None = None,
    tolerance: Number | None = None,
    from_initial: bool = False,
    within: str | None = None,
    margin: Number | None = None,
    strict: bool = False,
    algorithm: Literal["worklist", "local", "adj", "basic"] | None = None,
    backend: Literal["rust", "ppl"] | None = None,
    cross_check: bool = False,
    threads: int | None = None,
    timeout: float | None = None,
    max_iterations: int | None = None,
    max_memory: int | str | None = None,
    progress: Watcher | None = None,
    checkpoint: FilePath | None = None,
    checkpoint_interval: float | None = None,
    resume: bool = False,
    winning: FilePath | None = None,
    losing: FilePath | None = None,
    controller: FilePath | None = None,
    certificate: FilePath | None = None,
    report: FilePath | None = None,
    json: bool = False,
    no_region: bool = False,
    time: bool = False,
    max_file_size: int | str | None = None,
    max_nesting: int | None = None,
    max_variables: int | None = None,
    max_digits: int | None = None,
    max_locations: int | None = None,
    max_edges: int | None = None,
    max_disjuncts: int | None = None,
    max_expansion: int | str | None = None,
) -> Result:
    """Computes the states from which the controller meets its objective, or as much as the limits allow.

    The problem is undecidable, so without a limit this may not return. Other threads run meanwhile, and Ctrl-C stops
    it. A run that reaches a limit is no error: its result claims what it has proved.

    Args:
        files: A path or a model's text, or several of either: PHAVer files, or a SpaceEx model with its cfg. A string
            with a line break, `;` or `<` is a text, unless a file has that name.
        constants: Other values for constants, by name. This is the flag `--set`.
        controllable: The controller's labels, instead of those in the files.
        safe, forbidden: The states to stay in or to avoid, as a set's name or a formula.
        objective: What the controller has to achieve, beside staying safe.
        goal: The goal, written like `safe`. For "recur" there may be several.
        outcomes: Who picks the result of a command that has several.
        as_written: The paper's formulas alone, under which time need not pass.
        system: The automaton or component to work on.
        cells: Accept affine flows, and bound their rates on cells: "auto" for as fine as a verdict needs, or equal
            bands as in `{"x": (low, high, count)}`. A loss on cells is unknown, unless it is shown to be real.
        period: The controller decides only at time 0 and at each multiple of this.
        delay: The least and the most time after which a command takes effect.
        dwell: The least time between two commands.
        commands_per_tick: The most commands at one tick, by default one.
        sensor: For variables by name, the most by which a reading at a tick is off.
        scale: With `sensor`, the proof also covers the rounding of readings to one over this, by default 1000.
        deadline: The time within which the goal must be reached, or "least" to find the shortest.
        threshold: A constant with two values, as in `{"fast": (1, 10)}`, between which to find where the verdict
            changes. The result is that of the winning value nearest to the change.
        tolerance: That search ends at two values this close.
        from_initial: Decide the verdict without the complete region, which often works where that is huge or endless.
        within: An operating envelope, written like `safe`. A loss within it is unknown.
        margin: Where a deadline is open, the controller acts once each variable is this near to it.
        strict: Raise IllFormedError if there is a warning.
        algorithm: The worklist is the fastest, and the others are the paper's.
        backend, cross_check: This package has the Rust back end alone, so asking for PPL is an error.
        threads: The most threads to use, by default one for each core.
        timeout: The seconds for solving, and again for each request to the result.
        max_iterations: Stop after this many iterations.
        max_memory: Stop when the whole process holds this many bytes, or as in "4G".
        progress: Called on this thread, about 20 times a second at most. An exception from it stops the run.
        checkpoint: A file in which to save the progress at intervals, and when the run stops or ends.
        checkpoint_interval: The seconds between two saves.
        resume: Go on from that file, or start afresh if there is none yet.
        winning, losing, controller, certificate, report: Files to write these results to.
        json: `print(result)` shows the JSON object instead of the summary.
        no_region: Leave the regions out of `print(result)`, `result.json()` and a pickle.
        time: Add the solver's time to the summary and the JSON.
        max_file_size, max_nesting, max_variables, max_digits, max_locations, max_edges, max_disjuncts,
            max_expansion: How large the input may be.

    Raises:
        InputError: If the model cannot be read, is no game, or does not fit the keywords.
    """
    keywords = _keywords(locals())
    solved, record = _native.solve(Job.of(files, keywords), _watching(progress))
    result = Result(solved, record, keywords)
    warn([*result.warnings, *record["notes"]])
    return result


def verify(
    files: Model,
    *,
    constants: Mapping[str, Number] | None = None,
    safe: str | None = None,
    forbidden: str | None = None,
    system: str | None = None,
    cells: str | Mapping[str, tuple[Number, Number, int]] | None = None,
    controllable: str | Sequence[str] | None = None,
    objective: Literal["safety", "reach", "stay", "recur"] | None = None,
    goal: str | Sequence[str] | None = None,
    outcomes: Literal["chosen", "adversarial"] | None = None,
    as_written: bool = False,
    backend: Literal["rust", "ppl"] | None = None,
    threads: int | None = None,
    timeout: float | None = None,
    max_iterations: int | None = None,
    max_memory: int | str | None = None,
    progress: Watcher | None = None,
    reachable: FilePath | None = None,
    json: bool = False,
    max_file_size: int | str | None = None,
    max_nesting: int | None = None,
    max_variables: int | None = None,
    max_digits: int | None = None,
    max_locations: int | None = None,
    max_edges: int | None = None,
    max_disjuncts: int | None = None,
    max_expansion: int | str | None = None,
) -> Verification:
    """Decides whether an unsafe state can be reached, with nobody in control.

    Args:
        files: As for `solve`, and so are all keywords but the next.
        reachable: A file to write the exact reachable set to, which may take much longer than the verdict.

    Raises:
        InputError: If the model cannot be read, or does not say what is unsafe.
    """
    record = _native.verify(Job.of(files, _keywords(locals())), _watching(progress))
    verification = Verification(record)
    warn([*verification.warnings, *record["notes"]])
    return verification


def _keywords(arguments: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in arguments.items() if name not in ("files", "progress")}


def _watching(watcher: Watcher | None) -> Callable[[Record], object] | None:
    return None if watcher is None else lambda record: watcher(Progress._of(record))
