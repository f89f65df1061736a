"""The two ways in. Each keyword is the program's flag of the same name."""

from collections.abc import Callable
from typing import TypeAlias

from . import _native
from ._errors import warn
from ._flags import Job, Model, Setting, taking_flags
from ._records import Progress, Record, Verification
from ._result import Result

Watcher: TypeAlias = Callable[[Progress], object]


@taking_flags
def solve(files: Model, *, progress: Watcher | None = None, **keywords: Setting) -> Result:
    """Computes the states from which the controller meets its objective, or as much as the limits allow.

    The problem is undecidable, so without a limit this may not return. Other threads run meanwhile, and Ctrl-C stops
    it. A run that reaches a limit is no error: its result claims what it has proved. The time limit is for solving,
    and again for each request to the result. This package has the Rust back end alone.

    A keyword takes a number, a string or a path. A list stands for items between commas, a mapping for
    `NAME=VALUE`, and a tuple within that for values between colons: `delay=(0, 0.5)`, `sensor={"x": 0.1}`,
    `threshold={"fast": (1, 10)}`. `None` and `False` stand for no flag.

    Raises:
        InputError: If the model cannot be read, is no game, or does not fit the keywords.

    Args:
        files: A path or a model's text, or several of either: PHAVer files, or a SpaceEx model with its cfg. A string
            with a line break, `;` or `<` is a text, unless a file has that name.
        progress: Called on this thread, about 20 times a second at most. An exception from it stops the run.
    """
    solved, record = _native.solve(Job.of(files, keywords), _watching(progress))
    result = Result(solved, record, keywords)
    warn([*result.warnings, *record["notes"]])
    return result


@taking_flags
def verify(files: Model, *, progress: Watcher | None = None, **keywords: Setting) -> Verification:
    """Decides whether an unsafe state can be reached, with nobody in control.

    Raises:
        InputError: If the model cannot be read, or does not say what is unsafe.

    Args:
        files, progress: As for `solve`, which also says what a keyword takes.
    """
    record = _native.verify(Job.of(files, keywords), _watching(progress))
    verification = Verification(record)
    warn([*verification.warnings, *record["notes"]])
    return verification


def _watching(watcher: Watcher | None) -> Callable[[Record], object] | None:
    return None if watcher is None else lambda record: watcher(Progress._of(record))
