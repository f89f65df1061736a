"""Threads, signals, progress and other processes."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import ENDLESS, FIRST, ROOT

import lha_synth

# Only a test that fails runs for so long.
PATIENCE = 60


class Enough(Exception):
    pass


def test_other_threads_run_during_a_solve_and_an_exception_from_progress_ends_it():
    has_started, has_answered = threading.Event(), threading.Event()

    def watch(progress):
        has_started.set()
        if has_answered.is_set() and progress.iterations > 0:
            raise Enough

    with ThreadPoolExecutor(1) as pool:
        endless = pool.submit(lha_synth.solve, ENDLESS, complete=True, progress=watch, timeout=PATIENCE)
        assert has_started.wait(PATIENCE)
        assert lha_synth.solve(FIRST).verdict == "controllable"
        has_answered.set()
        with pytest.raises(Enough):
            endless.result()


@pytest.mark.parametrize("function", [lha_synth.solve, lha_synth.verify])
def test_ctrl_c_stops_a_run(function):
    counter = """automaton m contr_var: x; synclabs: tick;
                 loc p: while true wait { x' == 0 }; when true sync tick do { x' == x + 2 } goto p;
                 initially: p & x == 0; end controllable: ; forbidden = m.{ p & x == 2000000001 };"""
    # The timer's thread can only send the signal if the run has let go of the interpreter's lock.
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        function(counter)
    signal.signal(signal.SIGINT, earlier)


def certificate_of(result):
    return result.certificate()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_results_and_errors_cross_processes(method, first):
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(lha_synth.solve, FIRST).result(PATIENCE).winning.contains(None, [6, 0])
        assert pool.submit(first.controller.permitted, None, [7, 3]).result(PATIENCE) == ["flush"]
        assert pool.submit(certificate_of, first).result(PATIENCE) == first.certificate()
        assert pool.submit(lha_synth.solve, "automaton;").exception(PATIENCE).line == 1


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_result_works_in_a_forked_process():
    result = lha_synth.solve(ROOT / "models/tanks.pha", threads=2)
    child = multiprocessing.get_context("fork").Process(target=lambda: result.controller, daemon=True)
    child.start()
    child.join(PATIENCE)
    assert child.exitcode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how much memory is held")
def test_a_verdict_outlives_a_file_for_which_there_is_no_room():
    # The unsafe states are found at once, and the winning region is what lies between them all.
    names = [f"x{number}" for number in range(60)]
    corners = ", ".join(
        f"p & {first} > 1 & {second} > 1" for first, second in zip(names[::2], names[1::2], strict=True)
    )
    still, start = (" & ".join(f"{name}{mark} == 0" for name in names) for mark in ("'", ""))
    model = f"""automaton m contr_var: {", ".join(names)};
                loc p: while true wait {{ {still} }} initially: p & {start}; end
                forbidden = m.{{ {corners} }};"""
    held = int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    with pytest.warns(lha_synth.ModelWarning, match="w is not written: the memory limit"):
        result = lha_synth.solve(model, as_written=True, threads=1, max_memory=held + (30 << 20), winning="w")
    assert result.verdict == "controllable" and not Path("w").exists()
