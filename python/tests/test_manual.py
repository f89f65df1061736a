"""Runs the examples of the manual. A `text` block after one is what it prints."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

PAGE = (ROOT / "docs/python.md").read_text()
EXAMPLES = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", PAGE, re.DOTALL)


def test_every_example_has_its_output():
    assert len(EXAMPLES) == PAGE.count("```python") >= 2


@pytest.mark.parametrize(("code", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_prints_what_the_page_says(code, output):
    shutil.copytree(ROOT / "models", "models")
    Path("example.py").write_text(code)
    finished = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert (finished.returncode, finished.stdout) == (0, output), finished.stderr
    assert all(Path(name).stat().st_size > 0 for name in re.findall(r'savefig\("(.*?)"', code))
