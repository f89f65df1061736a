"""Exceptions and warnings."""

import inspect
import itertools
import traceback
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Self


class _Message(Exception):
    """A text that may have a place in a model."""

    cause: str
    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.cause = text

    @classmethod
    def _of(cls, record: Mapping[str, Any]) -> Self:
        message = cls(record["text"])
        vars(message).update({name: value for name, value in record.items() if name != "text"})
        return message


class Error(_Message):
    """Any failure of this package. As a string it is the program's message, with an excerpt of the model.

    Attributes:
        cause: What is wrong, without its place.
        file, line, column: The place in the model, counted from 1, or None.
    """


class InputError(Error, ValueError):
    """A model, a file, a keyword or a state is at fault."""


class StoppedError(Error):
    """A limit came before the answer to a request. `solve` and `verify` return what they know instead."""


class UnprovedError(Error):
    """The run did not prove enough for the request, as when a stopped one is asked for a controller."""


class IllFormedError(Error):
    """There is a warning, and `strict` was set."""


class LostError(Error):
    """The state is outside the controller's winning region, where nothing is guaranteed."""


class ExternalError(Error):
    """Running another program, such as z3, failed."""


class InternalError(Error):
    """A fault in lha-synth itself."""


class ModelWarning(_Message, UserWarning):
    """Something that may make a result mean less than it seems to.

    Attributes:
        kind: As in the program's JSON, such as "model", "time_stops" or "zeno"; or "note" for a remark on a file.
        cause, file, line, column: As for `Error`.
    """

    kind: str = "note"


def warn(messages: Iterable[ModelWarning | str]) -> None:
    """Issues warnings in the name of whoever called into the package."""
    modules = (frame.f_globals.get("__package__") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    own_frames = len(list(itertools.takewhile(lambda package: package == __package__, modules)))
    for message in messages:
        warnings.warn(ModelWarning(message) if isinstance(message, str) else message, stacklevel=own_frames + 1)
