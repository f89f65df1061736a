"""Python's values as the text that the program reads."""

import functools
import inspect
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from . import _native
from ._errors import InputError

Number: TypeAlias = int | Fraction | Decimal | str | float | np.integer[Any] | np.floating[Any]
FilePath: TypeAlias = str | os.PathLike[str]
Model: TypeAlias = FilePath | Iterable[FilePath]
Setting: TypeAlias = Number | FilePath | bool | Iterable[Number] | Mapping[str, Number | Iterable[Number]] | None
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# The flags that are given once for each item. The items of any other are joined by commas.
REPEATED = {name for name, _, _, is_for_each in _native.flags_of("solve") if is_for_each}
RENAMED = {"constants": "set"}

HAS_UNIT = "a time with a unit is no number: divide it by the model's unit, as in `t / np.timedelta64(1, 's')`"
MASKED = "a masked value is no number: fill it in, or leave its row out"


def taking_flags(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Gives a function the flags of the subcommand of its name as keywords, in its signature, help and checks."""
    keyword_of = {flag: keyword for keyword, flag in RENAMED.items()}
    own = inspect.signature(function)
    parameters = [it for it in own.parameters.values() if it.kind != it.VAR_KEYWORD]
    lines = [inspect.getdoc(function) or ""]
    for flag, text, takes_value, _ in _native.flags_of(function.__name__):
        keyword = keyword_of.get(flag, flag.replace("-", "_"))
        parameters.append(
            inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None if takes_value else False)
        )
        lines.append(f"    {keyword}: {text}.")
    signature = own.replace(parameters=parameters)

    @functools.wraps(function)
    def checked(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        signature.bind(*positional, **keywords)
        return function(*positional, **keywords)

    vars(checked)["__signature__"] = signature
    checked.__doc__ = "\n".join(lines)
    return checked


def number(value: object) -> str:
    """A number as text. A float is the decimal that `repr` prints."""
    if isinstance(value, np.timedelta64):
        raise TypeError(HAS_UNIT)
    if isinstance(value, np.longdouble) and float(value) != value:
        return np.format_float_scientific(value, unique=True)
    if value is np.ma.masked:
        raise InputError(MASKED)
    if isinstance(value, str | numbers.Rational | Decimal) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, float | np.floating):
        return repr(float(value))
    raise TypeError(f"expected an int, Fraction, Decimal, str or float, not {value!r}")


def flags(keywords: Mapping[str, object]) -> list[str]:
    """The flags that keywords stand for. None and False stand for no flag."""
    words = []
    for keyword, value in keywords.items():
        name = RENAMED.get(keyword, keyword).replace("_", "-")
        if isinstance(value, bool | np.bool_):
            words += [f"--{name}"] if value else []
        elif value is not None:
            try:
                items = _items(value)
            except TypeError as error:
                raise TypeError(f"{keyword}: {error}") from None
            words += [f"--{name}={item}" for item in (items if name in REPEATED else [",".join(items)])]
    return words


def _items(value: object) -> list[str]:
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if isinstance(value, Mapping):
        return [f"{name}={':'.join(_items(parts))}" for name, parts in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [number(item) for item in value]
    return [number(value)]


@dataclass(frozen=True)
class Job:
    """A model, in files or in texts with names, and the flags to run it with."""

    flags: list[str]
    files: list[str] = field(default_factory=list)
    texts: list[tuple[str, str]] = field(default_factory=list)

    @classmethod
    def of(cls, model: Model, keywords: Mapping[str, object]) -> "Job":
        parts = [model] if isinstance(model, str | os.PathLike) else list(model)
        texts = [part for part in parts if isinstance(part, str) and _is_text(part)]
        if not parts:
            raise InputError("no model was given")
        if not texts:
            return cls(flags(keywords), files=[os.fspath(part) for part in parts])
        if len(texts) < len(parts):
            raise InputError("give a model either as files or as texts, not as both")
        names = ["<model>"] if len(texts) == 1 else [f"<model {at + 1}>" for at in range(len(texts))]
        return cls(flags(keywords), texts=list(zip(names, texts, strict=True)))


def _is_text(part: str) -> bool:
    return re.search("[\n;<]", part) is not None and not os.path.isfile(part)
