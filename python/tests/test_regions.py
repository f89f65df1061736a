from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from conftest import FIRST
from matplotlib.figure import Figure

import lha_synth

OPEN = """automaton m contr_var: x, y; loc p: while true wait { x' == 0 & y' == 0 } initially: p & x == 1 & y == 1; end
          controllable: ; safe = m.{ p & 0 <= x < 2 & 0 <= y <= 3, p & x == 5 & y == 1 };"""


def test_a_float_is_the_decimal_that_it_prints_as(first):
    # In binary, 6.2 - 2 * 0.1 is above 6.
    assert Fraction(6.2) - 2 * Fraction(0.1) > 6
    for state in ([6.2, 0.1], ["6.2", Fraction(1, 10)], (Decimal("6.2"), np.float64(0.1)), {"t": 0.1, "level": 6.2}):
        assert first.winning.contains("filling", state) is True
    rows = np.array([[6.2, 0.1], [np.nextafter(6.2, 7), 0.1], [5e-324, -0.0], [-5e-324, 0], [10, 1e308]])
    assert first.winning.contains("filling", rows).tolist() == [True, False, True, False, True]


def test_every_layout_of_rows_is_read(first):
    rows = np.array([[7, 0], [7, 1], [11, 9]])
    wide = np.zeros((3, 4))
    wide[:, ::2] = rows
    layouts = [rows, rows.tolist(), rows.astype(np.float32), np.asfortranarray(rows, float), wide[:, ::2]]
    layouts += [rows.astype(">f8"), rows.astype(str), {"level": rows[:, 0], "t": [0, "1", Fraction(9)]}]
    packed = np.zeros(3, dtype=[("flag", "u1"), ("level", "f8"), ("t", "f8")])
    packed["level"], packed["t"] = rows.T
    unaligned = np.frombuffer(b"\0" + rows.astype(float).tobytes(), offset=1).reshape(3, 2)
    layouts += [packed, unaligned, np.ma.array(rows), {"level": rows[:, 0], "t": rows[:, 1], "note": ["a", "b", "c"]}]
    for layout in layouts:
        assert first.winning.contains(None, layout).tolist() == [False, True, False]
    assert first.winning.contains(["filling"] * 2, {"level": [6, 7], "t": 0}).tolist() == [True, False]
    assert first.winning.contains(None, np.empty((0, 2))).shape == (0,)
    assert first.winning.contains(None, [["7", "1"]] * 2000).all()


@pytest.mark.skipif(np.finfo(np.longdouble).eps == np.finfo(float).eps, reason="it is a float here")
def test_a_long_double_is_not_rounded(first):
    above = np.nextafter(np.longdouble(6), 7)
    assert first.winning.contains(None, np.array([[6, 0], [above, 0]])).tolist() == [True, False]
    assert first.winning.contains(None, [above, 0]) is False


def test_a_time_with_a_unit_is_refused(first):
    second = np.timedelta64(10**9, "ns")
    for state in ([1, second], {"level": [1], "t": np.array([second])}, np.array([[second, second]])):
        with pytest.raises(TypeError, match="divide it"):
            first.winning.contains(None, state)
    with pytest.raises(TypeError, match="divide it"):
        lha_synth.solve(FIRST, period=second)


def test_large_whole_numbers_are_not_rounded():
    region = lha_synth.solve(OPEN, safe=f"x - y <= {2**60}").winning
    rows = [[2**60 + 1, 1], [2**60 + 1, 0]]
    assert region.contains("p", rows).tolist() == region.contains("p", np.array(rows)).tolist() == [True, False]


def test_the_clock_of_a_period_may_be_left_out():
    region = lha_synth.solve(FIRST, period="1/3").winning
    rows = [[level / 4, t / 3] for level in range(20, 42) for t in range(8)]
    expected = region.contains(None, [[*row, Fraction(1, 3)] for row in rows])
    assert (region.contains(None, rows) == expected).all() and 0 < expected.sum() < len(rows)


@pytest.mark.parametrize(
    ("location", "values", "message"),
    [
        ("full", [1, 2], "`full` is no location of the model, which has filling"),
        ("filling", [1, 2, 3], "a value for each of level, t"),
        ("filling", {"level": 1}, "no value to `t`"),
        ("filling", {"levl": 1, "t": 0}, "`levl` is no variable"),
        ("filling", np.ma.array([[1.0, 0]], mask=[[True, False]]), "masked"),
        ("filling", [np.ma.array([1.0, 0], mask=[True, False])], "masked"),
        ("filling", {"level": np.ma.masked, "t": 0}, "masked"),
        ("filling", {"level": [1, 2], "t": [1, 2, 3]}, "as long as the others"),
        ("filling", [float("nan"), 0], "is not a number"),
        ("filling", np.array([[1, 0], [np.inf, 0]]), "is not a number"),
        ("filling", ["1,5", 0], "`1,5` is not a number"),
        (["filling"], [[1, 0], [1, 0]], "one for each row"),
    ],
)
def test_a_bad_state_is_named(first, location, values, message):
    with pytest.raises(lha_synth.InputError, match=message):
        first.winning.contains(location, values)


def test_pieces_are_matrices_with_their_strictness():
    pieces = lha_synth.solve(OPEN).winning.pieces("p")
    rows = [{(*row, bound, strict) for row, bound, strict in zip(*piece, strict=True)} for piece in pieces]
    assert {(-1, 0, 0, False), (1, 0, 2, True), (0, -1, 0, False), (0, 1, 3, False)} in rows
    assert {(1, 0, 5, False), (-1, 0, -5, False), (0, 1, 1, False), (0, -1, -1, False)} in rows
    assert all(type(entry) is Fraction for piece in pieces for entry in [*piece.A.flat, *piece.b])
    assert lha_synth.solve(OPEN, safe="true").winning.pieces()[0].A.shape == (0, 2)


def test_a_drawing_shows_which_boundary_belongs():
    figure = Figure()
    ax = lha_synth.solve(OPEN).winning.plot(ax=figure.subplots(), label="winning")
    solid, dashed = ([sorted(map(tuple, line)) for line in lines.get_segments()] for lines in ax.collections)
    assert dashed == [[(2, 0), (2, 3)]] and len(solid) == 3
    assert ax.lines[0].get_xydata().tolist() == [[5, 1]] and (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")
    assert ax.patches[0].get_path().contains_points([(1, 1), (3, 1)]).tolist() == [True, False]
    assert ax.get_xlim()[0] < 0 and ax.get_xlim()[1] > 5
    figure.savefig("figure.png")


def test_a_drawing_slices_projects_and_cuts_off(first):
    def extent(**keywords):
        ax = first.winning.plot(axes=["level"], ax=Figure().subplots(), **keywords)
        return ax.patches[0].get_path().get_extents().intervalx.tolist()

    assert [extent(), extent(fix={"t": 0.5}), extent(project=["t"])] == [[0, 6], [0, 7], [0, 10]]
    ax = first.winning.plot(ax=Figure().subplots())
    assert ax.get_ylim()[1] < 5 and ax.patches[0].get_path().contains_point((5, 50))
    assert extent(window={"level": (2, 4)}) == [2, 4]
    first.winning.plot(fix={"t": -1}, ax=Figure().subplots()).figure.savefig("empty.png")
    with pytest.raises(lha_synth.InputError, match="is empty"):
        extent(window={"level": (4, 2)})
