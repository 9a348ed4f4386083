"""Run CP-SAT under the current time limit, and let Ctrl-C through."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from cutwise.clock import spend, time_left, work_left
from cutwise.errors import TimeUp

_SECONDS = 2.5  # in a unit of CP-SAT's deterministic time


def solve_sat(solver: Any, model: Any, callback: Any = None) -> Any:
    """`solver.solve(model, callback)` on one core, stopping at the time limit or on Ctrl-C.

    The status is undecided only if the time limit has passed.
    """
    spend(0.003)
    if work_left() < math.inf:
        solver.parameters.max_deterministic_time = work_left() / _SECONDS + 1e-3
    solver.parameters.num_workers = 1  # repeatable, and leaves the other cores to `compare`
    solver.parameters.catch_sigint_signal = False  # its handler outlives the solve
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model, callback)
        try:
            while not running.done() and time_left() > 0:
                wait([running], timeout=min(0.1, time_left()))
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], timeout=0.01)
        status = running.result()
    with suppress(TimeUp):  # the caller first takes what was found
        spend(_SECONDS * solver.deterministic_time)
    return status
