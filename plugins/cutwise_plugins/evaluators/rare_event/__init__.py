"""An estimate of unreliability whose relative error stays small as failures grow rare."""

import math
from contextlib import suppress

import attrs
import numpy as np

import cutwise
from cutwise import Evaluation, Problem
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.evaluators.rare_event import repair_kernel as kernel
from cutwise_plugins.evaluators.rare_event.proposals import arcs_of, mixture

_FEWEST = 4000  # runs before their spread is trusted to end the simulation
_MOST_WORK = 2e8  # arcs times runs
_BATCH = 300_000


@attrs.frozen
class RareEvent(cutwise.ReliabilityEvaluator[cutwise.Connectivity]):
    """Simulates repairs, leaves out those that would restore the network, and weighs the run.

    Some runs hold a likely cut down throughout. It stops after `samples` runs, or by default at a
    standard error of 0.25% or after about ten seconds' work. The interval is the normal one,
    widened by what one more of the heaviest runs would add.
    """

    name = "rare-event"
    rank = 90
    accepts = "two-terminal, rooted, k-terminal and all-terminal networks"
    reference = (
        "Elperin, Gertsbakh and Lomonosov (1991); Karp and Luby (1985); Veach and Guibas (1995)"
    )
    samples: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(1))
    )
    seed: int = attrs.field(default=0, validator=attrs.validators.ge(0))

    def is_exact(self, problem: Problem[cutwise.Connectivity]) -> bool:
        return False

    def evaluate(self, system: cutwise.Connectivity, importance: bool) -> Evaluation:
        arcs = arcs_of(system)
        proposals, chances = mixture(arcs)
        parts, size, effort = len(arcs.rate), arcs.first.shape[1] - 1, arcs.to.shape[1] + 50
        scratch = kernel.Scratch(
            np.zeros(parts, np.int64),
            np.zeros(parts, bool),
            np.zeros((2, size), bool),
            np.zeros(size, np.int64),
        )
        wanted = self.samples or max(_FEWEST, int(_MOST_WORK / effort))
        generator, batches, drawn = np.random.default_rng(self.seed), list[Array](), 0
        kernel.weigh_runs.expect(min(wanted, _FEWEST) * effort / 10)
        review_at = _FEWEST
        with suppress(cutwise.TimeUp):
            while drawn < wanted:
                runs = min(wanted - drawn, 1 + _BATCH // effort)
                choices, found = generator.choice(len(chances), runs, p=chances), np.empty(runs)
                times = generator.standard_exponential((runs, parts)) / (arcs.rate + 1e-300)
                kernel.weigh_runs(arcs, proposals, scratch, choices, times, times.argsort(), found)
                batches.append(found)
                drawn += runs
                cutwise.spend(5e-8 * runs * effort)
                if self.samples is None and drawn >= review_at:
                    review_at = drawn * 3 // 2
                    if _is_precise(_estimate(np.concatenate(batches))):
                        break
        if drawn < min(wanted, 100):
            raise cutwise.TimeUp("the time limit passed")
        return _estimate(np.concatenate(batches))


def _estimate(log_weights: Array) -> Evaluation:
    runs, top = len(log_weights), float(log_weights.max())
    if top == -math.inf:
        return Evaluation(1.0, 0.0, confidence=(0.0, 1.0), samples=runs)
    weights, unit = np.exp(log_weights - top), math.exp(top)
    mean = float(weights.mean())
    error = 1.96 * float(weights.std(ddof=1)) / math.sqrt(runs) + 3 * mean / runs
    down = min(1.0, unit * mean)
    interval = (max(0.0, down - unit * error), min(1.0, down + unit * (error + 1 / runs)))
    return Evaluation(1 - down, down, confidence=interval, samples=runs)


def _is_precise(found: Evaluation) -> bool:
    low, high = found.confidence or (0, 1)
    return high - low <= 0.01 * found.unreliability or not found.unreliability


@cutwise.hookimpl
def cutwise_reliability_evaluators() -> list[type[RareEvent]]:
    return [RareEvent]
