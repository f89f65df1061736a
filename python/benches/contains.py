"""Times `Region.contains` on a million rows of floats. Run it with an optimised build of the package installed."""

import statistics
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import lha_synth

ROWS = 1_000_000

region = lha_synth.solve(Path(__file__).parents[2] / "models/tanks.pha").winning
uniform = np.random.default_rng(0).uniform([0, 0, 0], [8, 8, 2], (ROWS, 3))
for name, rows in [("uniform", uniform), ("on a grid of 1/10", uniform.round(1)), ("whole numbers", uniform.round())]:
    timers = [timeit.Timer(partial(region.contains, at, rows), timer=time.process_time) for at in region.locations]
    seconds = [statistics.median(timer.repeat(repeat=3, number=1)) for timer in timers]
    print(f"{name:20} {min(seconds):.2f} to {max(seconds):.2f} CPU seconds in each of {len(seconds)} locations")
