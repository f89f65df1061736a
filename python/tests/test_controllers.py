import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from conftest import FIRST, ROOT

import lha_synth


def test_the_shield_passes_what_is_permitted_and_replaces_the_rest(first):
    controller = first.controller
    assert [controller.permitted(None, [level, 2]) for level in (5.9, 6, 10, 10.1)] == [[], ["flush"], ["flush"], []]
    assert controller.shield("filling", [7, 3], "flush") == "flush"
    assert controller.shield("filling", [7, 3], "flush").targets == ("filling",)
    assert controller.shield("filling", [5, 3], "flush") is None
    assert controller.shield("filling", [10, 3], None) == "flush"
    assert controller.query(None, [7, 3]).time_to_act == Fraction(3, 2)
    assert controller.must_act.contains(None, [[10, 3], [9, 3]]).tolist() == [True, False]
    with pytest.raises(lha_synth.LostError, match="level == 11"):
        controller.shield("filling", [11, 3], "flush")
    with pytest.raises(lha_synth.InputError, match="`flash` is no command"):
        controller.shield("filling", [7, 3], "flash")


def test_a_command_names_one_of_several_transitions():
    controller = lha_synth.solve(
        """automaton m contr_var: x; synclabs: go;
           loc a: while true wait { x' == 0 }; when true sync go goto b; when true sync go goto c;
           loc b: while true wait { x' == 0 }; loc c: while true wait { x' == 0 };
           initially: a & x == 0; end controllable: go; forbidden = m.{ b & x > 0 };""",
        outcomes="chosen",
    ).controller
    to_b, to_c = controller.permitted("a", [0])
    assert [controller.shield("a", [0], it).targets for it in (to_b, to_c)] == [("b",), ("c",)]
    assert controller.shield("a", [1], "go").targets == ("c",) and controller.shield("a", [1], to_b) is None


def test_a_label_may_stand_for_several_commands():
    controller = lha_synth.solve(
        """automaton m contr_var: x; synclabs: one, two;
           loc a: while true wait { x' == 1 }; when true sync one goto b;
           loc b: while true wait { x' == 1 }; when true sync two goto c; loc c: while true wait { x' == 0 };
           initially: a & x == 0; end controllable: one, two; safe = m.{ $ & x <= 0 };""",
        period=1,
        commands_per_tick="all",
    ).controller
    assert controller.shield("a", [0], "one").parts == ("one", "two")


def test_with_sensors_the_shield_takes_readings():
    controller = lha_synth.solve(FIRST, period="1/2", sensor={"level": "1/4"}).controller
    assert [controller.shield(None, [level, 3], "flush") for level in (6.2, 6.3)] == ["skip", "flush"]
    trace = controller.simulate(40, environment="hostile")
    errors = [abs(reading.values["level"] - trace["level"][row - 1]) for row, reading in trace.readings.items()]
    assert 0 < max(errors) <= Fraction(1, 4) + Fraction(1, 1000)


def test_the_shield_gives_no_command_whose_outcome_matters():
    controller = lha_synth.solve(ROOT / "tests/games/choice.pha", outcomes="chosen").controller
    with pytest.raises(lha_synth.InputError, match="has outcomes that lose"):
        controller.shield("p", [4, 2], None)


def test_a_run_is_exact_and_stays_in_the_region(first):
    trace = first.controller.simulate(40, state=("filling", {"level": "1/3", "t": 0}), environment="hostile")
    assert (len(trace), trace.ending, trace["level"][0]) == (41, "completed", Fraction(1, 3))
    assert first.winning.contains(trace.location, trace.values).all() and set(trace.label) == {"", "flush"}
    assert lha_synth.solve(ROOT / "models/dock.pha").controller.simulate(1000).arrival > 0
    with pytest.raises(lha_synth.InputError, match="wins from no state"):
        first.controller.simulate(state=(None, [11, 0]))


def test_a_saved_controller_is_checked_when_it_is_loaded():
    lha_synth.solve(FIRST, period="1/2").controller.save("c.json")
    loaded = lha_synth.Controller.load(Path("c.json"))
    assert [loaded.shield(None, [level, 3], None) for level in (8, 9.5)] == ["skip", "flush"]
    with pytest.raises(lha_synth.InputError, match="--max-file-size"):
        lha_synth.Controller.load("c.json", max_file_size=10)
    file = json.loads(Path("c.json").read_text())
    [filling] = file["locations"]
    filling["wait"], filling["must_act"] = filling["wait"] + filling["must_act"], []
    Path("c.json").write_text(json.dumps(file))
    with pytest.raises(lha_synth.InputError, match="c.json: the controller is not safe"):
        lha_synth.Controller.load("c.json")


def test_a_device_keeps_its_own_clock_and_shields():
    device = lha_synth.solve(FIRST, period=1).controller.start()
    assert device.sensors == {"level": 1000}
    assert [device.step(None, [level]) for level in (0, 2, 4, 6, 8, 4)] == [None] * 4 + ["flush", None]
    device.restart()
    assert [device.step_with("filling", {"level": 6.5}, "flush") for _ in range(3)] == [None, None, "flush"]
    assert not device.outside
    assert (device.step(None, [1e300]), device.outside) == (None, True)
    for readings in ([], {"t": 1}, {"levle": 1}, [float("nan")]):
        with pytest.raises(lha_synth.InputError):
            device.step(None, readings)


def test_export_takes_the_programs_flags(first):
    sampled = lha_synth.solve(FIRST, period=1).controller
    sampled.export("code", format="c", scale=10, prefix="valve", certificate="code.smt2")
    assert "#define VALVE_HOLD_T 20" in Path("code").read_text()
    assert "; setting: --scale 10" in Path("code.smt2").read_text()
    assert sampled.start(scale={"level": 8}).sensors == {"level": 8}
    with pytest.raises(lha_synth.InputError, match="--period"):
        first.controller.export("ideal.c")
    with pytest.warns(lha_synth.ModelWarning, match="does not win from the initial state"):
        lha_synth.solve(FIRST, constants={"rest": 6}).controller.export("lost.pha")
    with pytest.raises(lha_synth.InputError, match="cannot write"):
        first.controller.export("no/such/folder.c")


def test_each_team_has_a_controller_that_shows_its_integer_as_a_variable(tmp_path):
    result = lha_synth.solve(ROOT / "models/heaters.pha", controller=tmp_path / "hall.json")
    assert result.verdict == "controllable" and list(result.teams) == [f"heater{i}" for i in range(1, 13)]
    with pytest.raises(lha_synth.UnprovedError, match="teams"):
        _ = result.controller
    state = {"heat2": 10, "on2": 0, "t2": 1, "in_round": 0}
    for controller in (result.teams["heater2"], lha_synth.Controller.load(tmp_path / "hall.json", team="heater2")):
        assert controller.winning.contains("ready", state)
        assert not controller.winning.contains("ready", state | {"heat2": 21})


def test_a_steering_gives_the_same_values_after_a_pickle_or_a_file():
    steering = lha_synth.Steering.load(ROOT / "tests/stored/pole.v3.controller")
    steering.save("pole.json")
    steering.export("pole.c")
    assert "out_u" in Path("pole.c").read_text()
    low, high = steering.permitted([0.85])["u"]
    for copy in (pickle.loads(pickle.dumps(steering)), lha_synth.Steering.load("pole.json")):
        assert low < copy.control({"x": 0.85})["u"] < high < 0
        assert copy.shield([0.85], {"u": 1}) == {"u": high}
    with pytest.raises(lha_synth.LostError):
        steering.control([1.5])
    with pytest.raises(lha_synth.InputError, match="a value for each of: x"):
        steering.control({"y": 0})


def test_a_steering_is_simulated_and_keeps_its_earlier_controls():
    model = lha_synth.linear_plant([[1]], [1], safe=2, initial=0.1, controls=1, period=0.1)
    steering = lha_synth.solve(model, delay=(0.1, 0.1)).steering
    pilot = steering.start()
    first = pilot.step_with([0], [0.5])
    assert (list(pilot.sensors), first) == (["x0"], {"u0": 0.5})
    assert pilot.step([0.8]) == steering.control({"x0": 0.8, "u0_1_ago": 0.5}) != steering.control([0.8, 0])
    assert steering.simulate(20, state=[0.3, 0], environment="hostile", explore=True).ending == "completed"


def test_levels_give_ranges_and_values():
    controller = lha_synth.Controller.load(ROOT / "tests/stored/boat.v3.controller")
    assert controller.query(None, {"x": 4.5, "y": 1.2}).controls == [(None, {"u": (0, 1)})]
    device = controller.start()
    assert device.step_with(None, {"x": 0, "y": 0}, None, {"u": 0.25}) is None
    assert device.controls == {"u": 0.25}


def test_a_plant_from_arrays_wins_where_the_closed_form_says():
    def pole(start, b=((1,),)):
        bounds = {"safe": [2], "initial": [(0, start)], "controls": [(-1, 3)], "disturbances": 0.05}
        return lha_synth.linear_plant([[1]], b, [2], **bounds, period="1/10")

    assert [lha_synth.solve(pole(start)).verdict for start in (0.88, 0.91)] == ["controllable", "uncontrollable"]
    with pytest.raises(lha_synth.InputError, match="`b` needs the shape"):
        pole(0, [[1, 1]])
    with pytest.raises(lha_synth.InputError, match="no finite number"):
        pole(float("nan"))


def test_a_shield_gets_no_masked_reading():
    device = lha_synth.solve(FIRST, period="1/2").controller.start()
    with pytest.raises(lha_synth.InputError, match="masked"):
        device.step_with(None, np.ma.array([3.0], mask=[True]), "flush")
    assert device.step_with(None, {"level": 3, "note": "dry"}, "flush") is None
