"""An estimate for a tree whose diagram would not fit, by importance sampling."""

import math
from contextlib import suppress
from functools import reduce

import attrs
import numpy as np

import cutwise
from cutwise import Evaluation, Problem, Side
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.engines.diagrams import building
from cutwise_plugins.engines.diagrams.circuits import ALWAYS, NEVER, NOT, Circuit, simplified
from cutwise_plugins.evaluators.weighted_runs import Tally

_BATCH_CELLS = 10**8  # components times runs
_MOST_WORK = 2e11
_SHOWN = 0.01  # the share of runs that must fail before there is something to learn from
_STEP = 1.1  # by which the exponent of the chances rises from one round of tuning to the next
_PATIENCE = 16  # batches for one round
_ENOUGH, _TOO_FEW = 1000, 20  # runs of even weight


@attrs.frozen
class CrossEntropy(cutwise.ReliabilityEvaluator):
    """Samples with failures made likelier where they matter, 64 runs to a machine word.

    Each component's chance is tuned toward its chance of having failed given the top event. It
    stops after `samples` runs, or by default at a standard error of 0.25% or about a minute's work.
    """

    name = "cross-entropy"
    rank = 85
    needs_coherence = False
    accepts = building.ACCEPTS
    reference = "Rubinstein (1997); Owen and Zhou (2000)"
    samples: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(1))
    )
    seed: int = attrs.field(default=0, validator=attrs.validators.ge(0))

    def declines(self, problem: Problem) -> str | None:
        return building.declines(problem.system)

    def is_exact(self, problem: Problem) -> bool:
        return False

    def evaluate(self, system: cutwise.System, importance: bool) -> Evaluation:
        size = len(system.components)
        wanted = self.samples or int(_MOST_WORK / max(size, 1000))
        sampler = _Sampler(system, self.seed, min(wanted, 2**16, max(256, _BATCH_CELLS // size)))
        mixture, tally = sampler.tuned(), Tally()
        with suppress(cutwise.TimeUp):
            while tally.runs < wanted and (self.samples or not tally.is_precise()):
                tally.add(_log_weights(sampler.q, mixture, sampler.draw(mixture)), sampler.runs)
        return tally.evaluation(fewest=sampler.runs)


class _Sampler:
    """A mixture has a row of chances for each of its equal parts."""

    def __init__(self, system: cutwise.System, seed: int, runs: int) -> None:
        parts = list(system.components.values())
        certain = {part.name: not part.p for part in parts if not (part.p and part.q)}
        circuit = Circuit(system, Side.CUTS, certain)
        self._gates, self._top = simplified(circuit), circuit.top
        self._used = sorted(
            {wire for _, inputs in self._gates.values() for wire in inputs if wire < len(parts)}
            | {circuit.top} & set(range(len(parts)))
        )
        self.q = np.array([parts[wire].q for wire in self._used]).clip(max=1 - 1e-16)
        self._rng, self.runs = np.random.default_rng(seed), runs

    def tuned(self) -> Array:
        """Raise all chances until the top event shows, then lower them again step by step.

        Each step learns from the runs of the one before, which keeps their weights even.
        """
        exponent = 1.0
        while exponent > 0.01:
            mixture = self._raised(exponent)[None]
            if self.draw(mixture).shape[1] >= _SHOWN * self.runs:
                break
            exponent /= _STEP**2
        blame = np.zeros(len(self.q))
        for _ in range(3 + math.ceil(-math.log(exponent, _STEP))):
            # A component that one step happens to miss must not drop out of sight.
            blame = 0.7 * self._learn(self._raised(exponent), mixture) + 0.3 * blame
            exponent = min(1.0, exponent * _STEP)
            mixture = _leaning(self._raised(exponent), blame)
        return mixture

    def _learn(self, target: Array, mixture: Array) -> Array:
        """The share of top events that each component brings about, as far as it is not noise."""
        failed, worth = np.zeros((len(target), 0), bool), 0.0
        for _ in range(_PATIENCE):
            failed = np.hstack([failed, self.draw(mixture)])
            if failed.shape[1]:
                weights = np.exp((logs := _log_weights(target, mixture, failed)) - logs.max())
                worth = weights.sum() ** 2 / (weights @ weights)  # as so many even runs
            if worth >= _ENOUGH or failed.size > _BATCH_CELLS / 4:
                break
        if not failed.shape[1]:
            return 0 * target
        if worth < min(_TOO_FEW, failed.shape[1] / 100):
            raise cutwise.Declined("a few runs outweigh the rest, so its interval would mislead")
        excess = np.einsum("ij,j->i", failed, weights) / weights.sum() - target
        return np.where(excess > 3 * np.sqrt(target / worth), excess / (1 - target), 0).clip(max=1)

    def _raised(self, exponent: float) -> Array:
        return np.maximum(self.q, np.minimum(0.5, self.q**exponent))

    def draw(self, mixture: Array) -> Array:
        """What has failed, with a column for each run that ends in the top event."""
        size, runs, rng = len(self.q), self.runs, self._rng
        cutwise.spend(2e-10 * size * runs + 1e-5 * len(self._gates))
        events = np.zeros((size, (runs + 7) // 8), np.uint8)
        ends = np.cumsum([0, *rng.multinomial(runs, [1 / len(mixture)] * len(mixture))])
        for chances, first, last in zip(mixture, ends[:-1], ends[1:], strict=True):
            # A run escapes a Poisson number of random hits with just the right chance.
            hits = rng.poisson(-np.log1p(-chances) * (last - first))
            run = rng.integers(first, max(last, first + 1), size=hits.sum())
            cell = np.repeat(np.arange(size) * events.shape[1], hits) + (run >> 3)
            np.bitwise_or.at(events.ravel(), cell, (128 >> (run & 7)).astype(np.uint8))
        down = np.flatnonzero(np.unpackbits(self._propagate(events), count=runs))
        return events[:, down >> 3] & (128 >> (down & 7)).astype(np.uint8) > 0

    def _propagate(self, events: Array) -> Array:
        nothing = np.zeros(events.shape[1], np.uint8)
        fires = dict(zip(self._used, events, strict=True)) | {NEVER: nothing, ALWAYS: ~nothing}
        for wire, (k, inputs) in self._gates.items():
            rows = [fires[other] for other in inputs]
            if k == NOT:
                fires[wire] = ~rows[0]
            elif k in (1, len(rows)):
                fires[wire] = reduce(np.bitwise_or if k == 1 else np.bitwise_and, rows)
            else:
                fires[wire] = np.packbits(np.unpackbits(rows, axis=1).sum(axis=0) >= k)
        return fires[self._top]


def _log_weights(target: Array, mixture: Array, failed: Array) -> Array:
    """Each run's chance under `target`, over its chance under the whole mixture."""
    moved = np.flatnonzero((mixture != target).any(axis=0))
    if_up = np.log1p(-mixture[:, moved]) - np.log1p(-target[moved])
    if_down = np.log(mixture[:, moved] / target[moved])
    ratios = if_up.sum(axis=1, keepdims=True) + (if_down - if_up) @ failed[moved]
    return math.log(len(mixture)) - np.logaddexp.reduce(ratios)


def _leaning(target: Array, blame: Array) -> Array:
    """Flatter shares keep the lesser ways to fail in sight, and `target` bounds every weight."""
    shares = [0 * blame, 0.9 * blame, 0.5 * blame**0.5, 0.25 * blame**0.25]
    return target + (1 - target) * np.array(shares)


@cutwise.hookimpl
def cutwise_reliability_evaluators() -> list[type[CrossEntropy]]:
    return [CrossEntropy]
