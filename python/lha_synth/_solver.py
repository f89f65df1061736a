"""Finding z3."""

import os
from importlib import metadata


def default_z3() -> str:
    """The one that LHA_SYNTH_Z3 names, or that of the `proof` extra, or that on the PATH."""
    return os.environ.get("LHA_SYNTH_Z3") or _of_extra() or "z3"


def _of_extra() -> str | None:
    """It is on the PATH only while its environment is activated."""
    files = (file for package in metadata.distributions(name="z3-solver") for file in package.files or [])
    programs = (str(file.locate()) for file in files if file.name in ("z3", "z3.exe"))
    return next((program for program in programs if os.path.isfile(program)), None)
