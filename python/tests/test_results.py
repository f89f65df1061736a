import base64
import inspect
import pickle
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from conftest import ENDLESS, FIRST, ROOT

import lha_synth

ZENO = """automaton m contr_var: x; synclabs: act;
          loc p: while true wait { x' == 1 }; when true sync act goto p;
          initially: p & x == 0; end controllable: act; forbidden = m.{ p & x > 1 };"""


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_model_is_a_path_several_paths_or_a_text(first):
    automaton, sets = FIRST.read_text().split("controllable:")
    Path("a;b.pha").write_text(automaton)
    Path("sets.pha").write_text("controllable:" + sets)
    for model in (str(FIRST), ["a;b.pha", Path("sets.pha")], FIRST.read_text(), (automaton, "controllable:" + sets)):
        assert str(lha_synth.solve(model)) == str(first)
    assert first.verdict == "controllable" == f"{first.verdict}" and first.is_maximal and first.explanation() is None


def test_an_error_has_its_place_and_cause():
    Path("typo.pha").write_text("automaton tank\ncontr_var level;")
    with pytest.raises(ValueError) as caught:
        lha_synth.solve("typo.pha")
    error = copied(caught.value)
    assert (type(error), error.file, error.line, error.column) == (lha_synth.InputError, "typo.pha", 2, 11)
    assert error.cause in str(error) and "contr_var level;" in str(error) and "\n" not in error.cause


@pytest.mark.parametrize(
    ("model", "keywords", "error", "message"),
    [
        ("missing.pha", {}, lha_synth.InputError, "missing.pha"),
        ([], {}, lha_synth.InputError, "no model"),
        ([FIRST, "x := 1;"], {}, lha_synth.InputError, "not as both"),
        (FIRST, {"period": -1}, lha_synth.InputError, "must be positive"),
        (FIRST, {"period": float("inf")}, lha_synth.InputError, "not a number"),
        (FIRST, {"period": 1j}, TypeError, "period: expected an int"),
        (FIRST, {"constants": {"nap": 1}}, lha_synth.InputError, "`nap`, which is no constant"),
        (FIRST, {"backend": "ppl"}, lha_synth.InputError, "needs PPL"),
        ("copy.pha", {"winning": "copy.pha"}, lha_synth.InputError, "also an input"),
        (FIRST, {"max_variables": 1}, lha_synth.InputError, "exceeds the limit"),
        (ZENO, {"strict": True, "as_written": True}, lha_synth.IllFormedError, "not proved to take time"),
    ],
)
def test_bad_input_is_an_exception(model, keywords, error, message):
    shutil.copy(FIRST, "copy.pha")
    with pytest.raises(error, match=message):
        lha_synth.solve(model, **keywords)


def test_a_panic_becomes_an_exception(first):
    with pytest.raises(lha_synth.InternalError):
        first.winning._states.pieces(9)
    with pytest.raises(lha_synth.InternalError):
        first.winning._states.contains(9, [["0", "0"]] * 2000)


def test_warnings_are_kept_and_issued_at_the_callers_line():
    with pytest.warns(lha_synth.ModelWarning, match="not proved to take time") as issued:
        result = lha_synth.solve(ZENO, as_written=True)
    assert [it.kind for it in result.warnings] == [it.kind for it in copied(result.controller).warnings] == ["zeno"]
    assert issued[0].filename == __file__
    slip = lha_synth.solve(FIRST.read_text().replace("clock: t", "contr_var: t"), max_iterations=0).warnings[0]
    assert (slip.kind, slip.file, slip.line) == ("model", "<model>", 15)


def test_a_stopped_run_claims_what_it_has_proved():
    with pytest.warns(lha_synth.ModelWarning, match="c.json is not written"):
        result = lha_synth.solve(ENDLESS, max_iterations=3, controller="c.json")
    for it in (result, copied(result)):
        assert (it.verdict, it.stopped_by, it.has_region, bool(it.losing)) == ("unknown", "iterations", False, True)
        for request in (lambda it: it.winning, lambda it: it.controller, lambda it: it.certificate()):
            with pytest.raises(lha_synth.UnprovedError):
                request(it)
    assert lha_synth.solve(ENDLESS, complete=True, timeout=0.05).stopped_by == "timeout"
    assert lha_synth.solve(ENDLESS, max_memory="1M").stopped_by == "memory"


def test_a_run_resumes_from_its_checkpoint():
    tanks = ROOT / "models/tanks.pha"
    assert lha_synth.solve(tanks, max_iterations=1, checkpoint="c").verdict == "unknown"
    with pytest.raises(lha_synth.InputError, match="exists"):
        lha_synth.solve(tanks, checkpoint="c")
    assert lha_synth.solve(tanks, checkpoint="c", resume=True).verdict == "controllable"


def test_a_loss_is_explained_proved_and_reported():
    result = lha_synth.solve(FIRST, constants={"rest": 6})
    assert result.lost_initial_state == lha_synth.State("filling", {"level": 0, "t": 0})
    assert result.explanation().trace["level"][-1] > 10 and "start in filling" in str(result.explanation())
    assert result.explanation("filling", [9, 1]).trace["level"][0] == 9
    assert result.certify() and "uncontrollable" in result.report()
    with pytest.raises(lha_synth.ExternalError):
        result.certify("./no-such-solver")


def test_thresholds_and_deadlines_come_out_as_fractions():
    seen = []
    result = lha_synth.solve(FIRST, threshold={"rest": (1, 10)}, tolerance="1/4", progress=seen.append)
    assert result.threshold.winning == 3 < result.threshold.losing <= Fraction(13, 4) and result.threshold.is_close
    assert seen[-1].threshold == result.threshold
    assert copied(result).certificate() == lha_synth.solve(FIRST, constants={"rest": 3}).certificate()
    assert type(lha_synth.solve(ROOT / "models/dock.pha", deadline="least").least_deadline.bound) is Fraction


def test_a_pickle_needs_no_file_and_writes_none():
    shutil.copy(FIRST, "m.pha")
    result = lha_synth.solve("m.pha", period=1, winning="w")
    stored = pickle.dumps(result)
    Path("m.pha").unlink()
    Path("w").unlink()
    copy = pickle.loads(stored)
    rows = [[level / 2, t] for level in range(22) for t in range(4)]
    assert (copy.winning.contains(None, rows) == result.winning.contains(None, rows)).all()
    assert (copy.verdict, str(copy), copy._live) == (result.verdict, str(result), None)
    assert copied(copy.controller).permitted(None, [7, 3]) == ["skip", "flush"] and not Path("w").exists()
    assert copied(lha_synth.verify(FIRST)).run.values.shape[1] == 2


def test_a_notebook_shows_a_summary_and_a_picture(first):
    page = first._repr_html_()
    assert page.startswith("<pre>controllable")
    assert b"<svg" in base64.b64decode(re.search('base64,([^"]*)"', page)[1])


def test_every_public_name_has_a_docstring():
    for name in lha_synth.__all__:
        item = getattr(lha_synth, name)
        members = [it for key, it in vars(item).items() if not key.startswith("_")] if inspect.isclass(item) else []
        functions = [it for it in members if inspect.isroutine(it) or isinstance(it, property)]
        assert all(it.__doc__ for it in [item, *functions]), name


def test_a_run_of_an_affine_plant_has_its_inputs(tmp_path):
    model = tmp_path / "lag.pha"
    model.write_text("""automaton lag contr_var: x, y; input_var: u;
        loc on: while 0 <= u <= 1 wait { x' == u - x & 1 <= y' <= 2 }; initially: on & x == 0 & y == 0; end""")
    run = lha_synth.verify(model, cells="auto", forbidden="x >= 0.99").run
    last = len(run) - 1
    assert run.is_rounded and run["x"][last] >= Fraction("0.99")
    assert run.inputs[last]["u"] > Fraction("0.99") and 1 <= Fraction(run.rates[last]["y"]) <= 2


def test_an_affine_plant_is_solved_on_cells():
    thermostat, seen = ROOT / "models/thermostat.pha", []
    result = lha_synth.solve(thermostat, cells="auto", constants={"start": 21}, progress=seen.append)
    assert result.verdict == "controllable" and not result.is_maximal and seen[-1].cells >= result.cells["count"] > 1
    assert result.controller.simulate(5).is_numerical
    assert lha_synth.verify(thermostat, cells="auto", safe="x <= 31").verdict == "safe"
    # One band wins up to 20.8. The plant does up to 21.158, so what lies between is no loss.
    threshold = lha_synth.solve(thermostat, cells="x=18:22:1", threshold={"start": (19, 21)}, tolerance=0.05).threshold
    assert (threshold.winning, threshold.losing, threshold.unknown[-1]) == (Fraction("20.8"), None, 21)


def test_the_z3_of_the_extra_is_found_off_the_path(first, tmp_path, monkeypatch):
    about = tmp_path / "site/z3_solver-5.0.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: z3-solver\nVersion: 5.0\n")
    (about / "RECORD").write_text("../bin/z3,,\n")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/z3").symlink_to(shutil.which("z3"))
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.delenv("LHA_SYNTH_Z3", raising=False)
    monkeypatch.setenv("PATH", "")
    assert first.certify()
