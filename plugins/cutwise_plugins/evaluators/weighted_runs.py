"""The estimate and the interval from runs that each carry a weight."""

import math

import numpy as np

import cutwise
from cutwise_plugins.engines.compilation import Array

_FEWEST = 4000  # runs before their spread is trusted to end a simulation


class Tally:
    """Sums are kept relative to the heaviest run, since weights can be far too small to square."""

    def __init__(self) -> None:
        self.runs, self._top, self._sum, self._squares = 0, -math.inf, 0.0, 0.0

    def add(self, log_weights: Array, runs: int) -> None:
        """Runs that are left out weigh nothing."""
        self.runs += runs
        if (top := max(self._top, float(log_weights.max(initial=-math.inf)))) > -math.inf:
            weights, shrink = np.exp(log_weights - top), math.exp(self._top - top)
            self._sum = self._sum * shrink + float(weights.sum())
            self._squares = self._squares * shrink**2 + float(weights @ weights)
            self._top = top

    def evaluation(self, fewest: int) -> cutwise.Evaluation:
        """The normal interval, widened by what one more of the heaviest runs would add."""
        runs = self.runs
        if runs < max(2, fewest):
            raise cutwise.TimeUp("the time limit passed")
        if not self._sum:
            return cutwise.Evaluation(1.0, 0.0, confidence=(0.0, 1.0), samples=runs)
        mean, unit = self._sum / runs, math.exp(self._top)
        variance = max(0.0, self._squares - runs * mean**2) / (runs - 1)
        error, down = 1.96 * math.sqrt(variance / runs) + 3 * mean / runs, min(1.0, unit * mean)
        interval = (max(0.0, down - unit * error), min(1.0, down + unit * (error + 1 / runs)))
        return cutwise.Evaluation(1 - down, down, confidence=interval, samples=runs)

    def is_precise(self) -> bool:
        if self.runs < _FEWEST:
            return False
        found = self.evaluation(_FEWEST)
        low, high = found.confidence or (0, 1)
        return high - low <= 0.01 * found.unreliability or not self._sum
