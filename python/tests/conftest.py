import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import lha_synth

os.environ["MPLBACKEND"] = "agg"
os.environ.pop("LHA_SYNTH_BACKEND", None)

ROOT = Path(__file__).resolve().parents[2]
FIRST = ROOT / "models/first.pha"
ENDLESS = ROOT / "tests/games/endless.pha"
# A program that was built apart from the package is the better witness.
PROGRAM = [os.environ["LHA_SYNTH"]] if "LHA_SYNTH" in os.environ else [sys.executable, "-m", "lha_synth"]


def program(*words, flags="", stdin=None):
    command = [*PROGRAM, *map(str, words), *shlex.split(flags)]
    environment = os.environ | {"LHA_SYNTH_BACKEND": "rust"}
    finished = subprocess.run(command, input=stdin, capture_output=True, text=True, env=environment)
    assert finished.returncode != 2, finished.stderr
    return finished.stdout


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def first():
    """Wins where 0 <= level <= 10, t >= 0 and level - 2t <= 6. It may flush where level >= 6 and t >= 2."""
    return lha_synth.solve(FIRST)
