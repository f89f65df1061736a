"""Runs the examples of today's manual and of the released one. A `text` block after one is what it prints."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

PAGE = (ROOT / "docs/python.md").read_text()
RELEASE = (ROOT / "tests/released/latest").read_text().strip()
RELEASED_PAGE = subprocess.check_output(["git", "show", f"{RELEASE}:docs/python.md"], cwd=ROOT, text=True)
EXAMPLE = re.compile(r"```python\n(.*?)```\n\n```text\n(.*?)```", re.DOTALL)
EXAMPLES = list(dict.fromkeys(EXAMPLE.findall(PAGE + RELEASED_PAGE)))


def test_every_example_has_its_output():
    assert len(EXAMPLE.findall(PAGE)) == PAGE.count("```python") >= 2


@pytest.mark.parametrize(("code", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_prints_what_the_page_says(code, output):
    shutil.copytree(ROOT / "models", "models")
    Path("example.py").write_text(code)
    finished = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert (finished.returncode, finished.stdout) == (0, output), finished.stderr
    assert all(Path(name).stat().st_size > 0 for name in re.findall(r'savefig\("(.*?)"', code))


def test_the_guide_to_lane_keeping_prints_what_it_says():
    code, output = zip(*EXAMPLE.findall((ROOT / "docs/lane-keeping.md").read_text()), strict=True)
    Path("example.py").write_text("".join(code))
    finished = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert (finished.returncode, finished.stdout) == (0, "".join(output)), finished.stderr
    assert "out_u0" in Path("lane.c").read_text()
