"""Reliability by simulation."""

import math
from contextlib import suppress
from functools import lru_cache
from itertools import compress

import attrs
import numpy as np

import cutwise
from cutwise import Evaluation, Problem

_TAIL = 0.025


@attrs.frozen
class MonteCarlo(cutwise.ReliabilityEvaluator):
    """Samples states, and gives Clopper and Pearson's 95% interval.

    That interval holds even when no failure is sampled. By default `samples` runs from 200,000 for
    a small system down to 1,000 for a large one. At the time limit it reports what it has.
    """

    name = "monte-carlo"
    rank = 100
    needs_coherence = False
    accepts = "any system"
    reference = "Clopper and Pearson (1934)"
    samples: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(0))
    )
    seed: int = attrs.field(default=0, validator=attrs.validators.ge(0))

    def is_exact(self, problem: Problem) -> bool:
        return False

    def evaluate(self, system: cutwise.System, importance: bool) -> Evaluation:
        names, q = (
            list(system.components),
            np.array([part.q for part in system.components.values()]),
        )
        wanted = self.samples or min(200_000, max(1000, 2 * 10**7 // len(names)))
        generator, drawn, failures = np.random.default_rng(self.seed), 0, 0

        @lru_cache(maxsize=10**7 // len(names))
        def works(state: bytes) -> bool:
            return system.works(set(compress(names, state)))

        with suppress(cutwise.TimeUp):
            while drawn < wanted:
                rows = min(wanted - drawn, 1 + 100_000 // len(names))
                cutwise.spend(rows * (1e-6 + 1e-8 * len(names)))
                for state in generator.random((rows, len(names))) >= q:
                    failures += not works(state.tobytes())
                    drawn += 1
        if not drawn:
            raise cutwise.TimeUp("the time limit passed")
        interval = (_lowest(failures, drawn), 1 - _lowest(drawn - failures, drawn))
        return Evaluation(
            1 - failures / drawn, failures / drawn, confidence=interval, samples=drawn
        )


def _lowest(seen: int, trials: int) -> float:
    """The probability under which `seen` or more events would just stop being a surprise."""
    if not seen:
        return 0.0
    events = np.arange(
        seen, min(trials, seen + 50 + 10 * math.isqrt(trials)) + 1
    )  # the rest vanish
    ways = [
        math.lgamma(trials + 1) - math.lgamma(k + 1) - math.lgamma(trials - k + 1) for k in events
    ]
    low, high = 0.0, seen / trials
    for _ in range(45):
        middle = (low + high) / 2
        tail = np.exp(
            ways + events * math.log(middle) + (trials - events) * math.log1p(-middle)
        ).sum()
        low, high = (middle, high) if tail < _TAIL else (low, middle)
    return low


@cutwise.hookimpl
def cutwise_reliability_evaluators() -> list[type[MonteCarlo]]:
    return [MonteCarlo]
