"""An estimate of unreliability whose relative error stays small as failures grow rare."""

from contextlib import suppress

import attrs
import numpy as np

import cutwise
from cutwise import Evaluation, Problem
from cutwise_plugins.evaluators.rare_event import repair_kernel as kernel
from cutwise_plugins.evaluators.rare_event.proposals import arcs_of, mixture
from cutwise_plugins.evaluators.weighted_runs import Tally

_FEWEST = 4000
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
        generator, tally = np.random.default_rng(self.seed), Tally()
        kernel.weigh_runs.expect(min(wanted, _FEWEST) * effort / 10)
        with suppress(cutwise.TimeUp):
            while tally.runs < wanted and (self.samples or not tally.is_precise()):
                runs = min(wanted - tally.runs, 1 + _BATCH // effort)
                choices, found = generator.choice(len(chances), runs, p=chances), np.empty(runs)
                times = generator.standard_exponential((runs, parts)) / (arcs.rate + 1e-300)
                kernel.weigh_runs(arcs, proposals, scratch, choices, times, times.argsort(), found)
                tally.add(found, runs)
                cutwise.spend(5e-8 * runs * effort)
        return tally.evaluation(fewest=min(wanted, 100))


@cutwise.hookimpl
def cutwise_reliability_evaluators() -> list[type[RareEvent]]:
    return [RareEvent]
