"""The package against the program."""

import inspect
import json
import operator
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from conftest import FIRST, ROOT, program

import lha_synth

GAMES = [file.with_suffix(".pha") for file in sorted((ROOT / "tests/games").glob("**/*.expected"))]
RELATIONS = {">": operator.gt, ">=": operator.ge, "==": operator.eq}


@pytest.mark.parametrize("function", [lha_synth.solve, lha_synth.verify])
def test_every_flag_is_a_keyword_with_a_description(function):
    flags = re.findall(r"^ {2,6}(?:-\w, )?--([a-z-]+)", program(function.__name__, "--help"), re.MULTILINE)
    expected = {{"set": "constants"}.get(flag, flag).replace("-", "_") for flag in flags} - {"help"}
    assert set(inspect.signature(function).parameters) - {"files", "progress"} == expected
    assert expected <= set(re.findall(r"\w+", lha_synth.solve.__doc__ + function.__doc__))


def states_on_and_near(piece, generator):
    """Short decimals, then those moved onto the faces that they violate, and that a hair to each side."""
    point = np.array([Fraction(generator.randint(-8, 48), 4) for _ in range(piece.A.shape[1])], dtype=object)
    yield point.copy()
    faces = list(zip(piece.A, piece.b, strict=True))
    for row, bound in faces[:1] + [face for face in faces * 2 if face[0] @ point > face[1]]:
        axis = generator.choice(np.flatnonzero(row))
        point[axis] += (bound - row @ point) / row[axis]
    for step in (0, Fraction(1, 10**12), -Fraction(1, 10**12)):
        yield point + step


def holds(constraint, point):
    total = sum(int(a) * x for a, x in zip(constraint["coefficients"], point, strict=True) if a != "0")
    return RELATIONS[constraint["relation"]](total, int(constraint["bound"]))


@pytest.mark.parametrize("game", GAMES, ids=lambda path: path.stem)
def test_verdicts_and_states_agree(game):
    result = lha_synth.solve(game, as_written=True, threads=1)
    printed = json.loads(program("solve", game, flags="--as-written --json --threads 1"))
    assert (result.verdict, list(result.variables)) == (printed["verdict"], printed["variables"])
    assert [warning.cause for warning in result.warnings] == [warning["message"] for warning in printed["warnings"]]

    generator = random.Random(0)
    for name in ("winning", "losing"):
        region, pieces = getattr(result, name), {part["location"]: part["pieces"] for part in printed[name]}
        assert bool(region) == bool(pieces)
        for location in generator.sample(sorted(pieces), min(3, len(pieces))):
            own = generator.choices(region.pieces(location), k=3)
            points = [point for piece in own for point in states_on_and_near(piece, generator)]
            assert all(not piece.b.size or any((piece.A @ it == piece.b).any() for it in points) for piece in own)
            floats = np.array(points, dtype=float)
            decimals = [[Fraction(repr(value)) for value in row] for row in floats.tolist()]
            for rows, exact in [(points, points), (floats, decimals)]:
                expected = [any(all(holds(it, point) for it in piece) for piece in pieces[location]) for point in exact]
                assert region.contains(location, rows).tolist() == expected
                assert [region.contains(location, row) for row in rows] == expected


@pytest.mark.parametrize(
    ("model", "keywords", "flags"),
    [
        ("first", {}, ""),
        ("first", {"constants": {"rest": Fraction(7, 2)}, "no_region": True}, "--set rest=7/2 --no-region"),
        ("first", {"period": 0.5, "delay": (0, "1/4"), "json": True}, "--period 1/2 --delay 0,1/4 --json"),
        ("first", {"dwell": 1, "from_initial": True, "margin": 1}, "--dwell 1 --from-initial --margin 1"),
        ("first", {"threshold": {"rest": (1, 10)}, "tolerance": 0.5}, "--threshold rest=1:10 --tolerance 0.5"),
        ("first", {"controllable": [], "safe": "level <= 9"}, "--controllable '' --safe 'level <= 9'"),
        ("first", {"within": "level <= 7", "algorithm": "worklist"}, "--within 'level <= 7'"),
        ("first", {"period": 1, "sensor": {"level": 0.1}, "scale": 10}, "--period 1 --sensor level=0.1 --scale 10"),
        ("tanks", {"max_iterations": 1, "max_memory": "100G"}, "--max-iterations 1"),
        ("thermostat", {"cells": {"x": (18, 22, 4)}}, "--cells x=18:22:4"),
        ("dock", {"deadline": "least"}, "--deadline least"),
        (
            "oven",
            {"objective": "recur", "goal": ["heat < 60", "heat > 90"]},
            "--objective recur --goal heat<60 --goal heat>90",
        ),
    ],
)
def test_a_result_prints_as_the_program_does(model, keywords, flags):
    path = ROOT / f"models/{model}.pha"
    assert str(lha_synth.solve(path, **keywords)) == program("solve", path, flags=flags).rstrip()


def test_the_files_are_the_programs():
    kinds = ["winning", "losing", "controller", "certificate"]
    result = lha_synth.solve(FIRST, period=1, **{kind: Path(f"our-{kind}") for kind in kinds})
    program("solve", FIRST, "--period=1", *(f"--{kind}={kind}" for kind in kinds))
    assert [Path(f"our-{kind}").read_text() for kind in kinds] == [Path(kind).read_text() for kind in kinds]
    assert result.certificate() == Path("certificate").read_text()
    for ending in ("c", "rs", "pha", "xml"):
        lha_synth.Controller.load("controller").export(f"ours.{ending}")
        program("export", "controller", "-o", f"theirs.{ending}")
        assert Path(f"ours.{ending}").read_text() == Path(f"theirs.{ending}").read_text()


def test_queries_and_runs_agree():
    lha_synth.solve(ROOT / "models/tanks.pha", controller="c.json")
    controller = lha_synth.Controller.load("c.json")
    trace = controller.simulate(60, seed=3, environment="hostile", explore=True)
    table = program("simulate", "c.json", flags="--steps 60 --seed 3 --environment hostile --explore --trace -")
    columns = zip(trace.time, trace.event, trace.label, trace.location, *trace.values.T, strict=True)
    assert [",".join(map(str, row)) for row in columns] == [row.split(",", 2)[2] for row in table.splitlines()[1:]]

    answers = program("query", "c.json", flags="--states - --json", stdin=table).splitlines()
    for location, values, answer in zip(trace.location, trace.values, map(json.loads, answers), strict=True):
        advice, decision = controller.query(location, values), controller.decide(location, values)
        assert [{"label": it, "edges": list(it.edges)} for it in advice.permitted] == answer["permitted"]
        assert advice.may_wait == answer["may_wait"]
        assert decision == (None if answer["decision"] == "wait" else answer["decision"]["label"])


def test_verify_agrees():
    unsafe = lha_synth.verify(FIRST)
    assert (unsafe.verdict, str(unsafe)) == ("unsafe", program("verify", FIRST).rstrip())
    assert not 0 <= unsafe.run["level"][-1] <= 10 and unsafe.run.time[0] == 0
    text = "automaton m contr_var: x; loc p: while x <= 1 wait { x' == 1 } initially: p & x == 0; end"
    safe = lha_synth.verify(text, forbidden="x > 1", reachable="r.pha")
    assert (safe.verdict, safe.run) == ("safe", None) and "x <= 1" in Path("r.pha").read_text()


def test_the_package_has_the_program():
    def run(*words):
        return subprocess.run([sys.executable, "-m", "lha_synth", *words], capture_output=True, text=True)

    lost = run("solve", FIRST, "--set", "rest=6")
    assert (lost.returncode, lost.stdout) == (1, program("solve", FIRST, "--set", "rest=6"))
    assert run("solve", "--nonsense").returncode == 2
    assert program("--version").split()[1] == lha_synth.__version__
