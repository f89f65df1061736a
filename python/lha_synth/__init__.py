"""Exact controller synthesis, shields and verification for linear hybrid automata.

    result = lha_synth.solve("tank.pha", constants={"rest": 3}, period="1/2")
    if result.verdict == "controllable":
        command = result.controller.shield("filling", {"level": 7.5, "t": 2}, "flush")

Numbers go in as int, Fraction, Decimal, str or float, and come out as Fraction. A float stands for the decimal that
`repr` prints, so 0.1 is one tenth.
"""

from . import _native
from ._arrays import linear_plant
from ._command import Command
from ._controller import Advice, Controller
from ._device import Device
from ._errors import (
    Error,
    ExternalError,
    IllFormedError,
    InputError,
    InternalError,
    LostError,
    ModelWarning,
    StoppedError,
    UnprovedError,
)
from ._records import (
    Explanation,
    LeastDeadline,
    Progress,
    Proof,
    State,
    Threshold,
    Trace,
    Trial,
    Verdict,
    Verification,
)
from ._region import Piece, Region
from ._result import Result
from ._solve import solve, verify
from ._steering import Pilot, Steering

__version__ = _native.VERSION

__all__ = [
    "Advice",
    "Command",
    "Controller",
    "Device",
    "Error",
    "Explanation",
    "ExternalError",
    "IllFormedError",
    "InputError",
    "InternalError",
    "LeastDeadline",
    "LostError",
    "ModelWarning",
    "Piece",
    "Progress",
    "Proof",
    "Pilot",
    "Region",
    "Result",
    "State",
    "Steering",
    "StoppedError",
    "Threshold",
    "Trace",
    "Trial",
    "UnprovedError",
    "Verdict",
    "Verification",
    "linear_plant",
    "solve",
    "verify",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
