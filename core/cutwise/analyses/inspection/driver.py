"""In what order to test the components, and what that is expected to cost."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import attrs

from cutwise import clock
from cutwise.analyses.constant import check_coherent, constant_note, independence_notes
from cutwise.analyses.inspection.cost import Cost, exact_cost, expected_cost, restarting
from cutwise.analyses.inspection.plan import Plan
from cutwise.analyses.inspection.planning import build_plan, plan_policy
from cutwise.analyses.inspection.walk import Node, Outcome, Walker
from cutwise.errors import Declined, InputError, TimeUp
from cutwise.extension.algorithm import Problem
from cutwise.extension.config import ConfigSource
from cutwise.extension.options import describe
from cutwise.extension.registry import Registry
from cutwise.extension.selection import Selector
from cutwise.extension.strategy import InspectionStrategy, Policy
from cutwise.loading.load import Model, as_system
from cutwise.result import NOT_JSON, Result
from cutwise.systems.base import System, checked_states, with_components
from cutwise.systems.supply import plain
from cutwise.systems.values import as_table
from cutwise.systems.voting import KOutOfN


@attrs.frozen
class InspectionResult(Result):
    """`standard_error` is 0 when the cost is `exact`. `optimal` means proved optimal."""

    expected_cost: float | None
    """None only if the time limit left no room even for a simulation."""
    first: str | None
    """None if no test is needed; then `works` is the verdict."""
    optimal: bool
    standard_error: float | None
    exact: bool
    algorithm: str | None
    lower_bound: float | None = None
    """No policy costs less. Given for k-out-of-n when the policy is not proved optimal."""
    works: bool | None = None
    states: int = 0
    notes: tuple[str, ...] = ()
    plan: Plan | None = attrs.field(default=None, repr=False, metadata=NOT_JSON)


def inspect(
    model: Model,
    *,
    known: Mapping[str, bool] | None = None,
    plan: bool = False,
    depth: int | None = None,
    max_states: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    using: str | InspectionStrategy | Plan | None = None,
    registry: Registry | None = None,
    config: ConfigSource = None,
) -> InspectionResult:
    """Find a cheap way to learn whether the system works.

    `known` maps components already tested to whether they work. `plan` adds the whole plan, or
    its first `depth` levels. Past `max_states` the cost is simulated, with `seed`. `using` may
    also be a saved plan.

    >>> from cutwise import KOutOfN
    >>> inspect(KOutOfN(1, {"a": {"cost": 5}, "b": {"cost": 1}}, p=0.5)).first
    'b'
    """
    system, selector = as_system(model, registry, config), Selector.create(registry, config)
    with clock.limit(time_limit):
        try:
            run = Inspection(system, known or {}, using, selector)
            steps = None
            with clock.share(0.7), suppress(TimeUp):
                steps = run.plan(depth, max_states) if plan else None
            result = run.evaluate(max_states, seed)
        except TimeUp:
            note = "The time limit passed before a policy was found."
            return InspectionResult(None, None, False, None, False, None, notes=(note,))
        if result.expected_cost is not None and not result.optimal:
            result = run.with_lower_bound(result)
    result = attrs.evolve(result, notes=(*result.notes, *independence_notes(system)))
    if plan and steps is None:
        note = "The time limit passed before the plan was written out."
        return attrs.evolve(result, notes=(*result.notes, note))
    return attrs.evolve(result, plan=steps)


class Inspection:
    """A strategy's policy, ready to walk from the results in hand."""

    def __init__(
        self, system: System, known: Mapping[str, bool], using: object, selector: Selector
    ) -> None:
        system, known = plain(system), as_table(known, "known")
        if isinstance(using, Plan):
            if clash := [
                name for name in using.known if known.get(name) == (not using.known[name])
            ]:
                raise InputError(f"the plan was made for the opposite result of {clash[0]!r}")
            known = {**using.known, **known}
        _check(system, known)
        self._known = {name: bool(works) for name, works in known.items()}
        self._selector = selector
        self._strategy: InspectionStrategy | None = None
        self._optimal = False
        if isinstance(using, Plan):
            self.walker = Walker(system, plan_policy(using, system), "the saved plan")
            self.walker.merging &= not known
        else:
            named = selector.named(InspectionStrategy, "inspect", using)
            system, known = _remainder(system, known)
            self.walker = Walker(system, lambda _: "", "")
            if isinstance(self.walker.start(known), Node):
                self._choose_strategy(system, named)
        self.start: Outcome = self.walker.start(known)

    def _choose_strategy(self, system: System, named: InspectionStrategy | None) -> None:
        problem = Problem(system)

        def build(strategy: InspectionStrategy) -> tuple[Policy, bool]:
            try:
                with clock.share(1 if named else 1 / 2):
                    return strategy.policy(system), strategy.is_exact(problem)
            except TimeUp:
                clock.checkpoint()
                raise Declined("it ran out of time") from None

        self._strategy, (self.walker.policy, self._optimal) = self._selector.run(
            InspectionStrategy, problem, named, build
        )
        self.walker.label = describe(self._strategy)

    @contextmanager
    def _running(self) -> Iterator[None]:
        if self._strategy is None:
            yield
        else:
            with self._selector.running(self._strategy):
                yield

    def choose(self, node: Node) -> int:
        with self._running():
            return restarting(lambda: self.walker.choose(node))

    def plan(self, depth: int | None, max_states: int | None) -> Plan:
        with self._running():
            plan = build_plan(self.walker, self.start, depth, max_states)
        return attrs.evolve(plan, known=self._known)

    def evaluate(self, max_states: int | None, seed: int) -> InspectionResult:
        if isinstance(self.start, bool):
            verdict = "works" if self.start else "is down"
            settled = f"The results in hand show that the system {verdict}."
            note = settled if self._known else constant_note(self.start)
            return InspectionResult(
                0.0, None, True, 0.0, True, None, None, self.start, notes=(note,)
            )
        first = self.walker.names[self.choose(self.start)]
        with self._running():
            cost = expected_cost(self.walker, self.start, max_states, seed)
        return InspectionResult(
            expected_cost=cost.expected,
            first=first,
            optimal=self._optimal,
            standard_error=cost.standard_error,
            exact=cost.states > 0,
            algorithm=self.walker.label,
            states=cost.states,
            notes=_notes(cost),
        )

    def with_lower_bound(self, result: InspectionResult) -> InspectionResult:
        """Dropping the precedence constraints cannot make the best policy dearer."""
        system, everything = self.walker.system, (1 << len(self.walker.names)) - 1
        if not isinstance(system, KOutOfN) or getattr(self.start, "mask", 0) != everything:
            return result
        free = with_components(
            system, {n: attrs.evolve(c, after=()) for n, c in system.components.items()}
        )
        problem = Problem(free)
        for strategy in self._selector.ranked(InspectionStrategy, problem):
            with self._selector.running(strategy), suppress(Declined, TimeUp):
                if not strategy.is_exact(problem):
                    continue
                walker = Walker(free, strategy.policy(free), strategy.name)
                start = walker.start({})
                if isinstance(start, Node) and (best := exact_cost(walker, start, None)):
                    meets = result.exact and math.isclose(
                        best.expected or 0.0, result.expected_cost or 0.0, rel_tol=1e-12
                    )
                    return attrs.evolve(result, lower_bound=best.expected, optimal=meets)
                break
        return result


def _notes(cost: Cost) -> tuple[str, ...]:
    if cost.expected is None:
        return ("The time limit passed before the cost could be estimated.",)
    if cost.runs:
        return (f"Too many states for an exact cost, so {cost.runs:,} runs were simulated.",)
    return ()


def check_inspectable(system: System) -> None:
    _check(system, {})


def _check(system: System, known: Mapping[str, bool]) -> None:
    check_coherent(system, "inspection plan")
    for name, part in system.components.items():
        _ = part.p
        if part.cost is None:
            raise InputError(
                f"component {name!r} has no test cost. Give it a cost in the model, or set a "
                "default with --cost."
            )
    checked_states(system, known)


def _remainder(system: System, known: Mapping[str, bool]) -> tuple[System, Mapping[str, bool]]:
    """The system as a strategy should see it, without the constraints on results in hand."""
    if not known:
        return system, known
    parts = {
        name: attrs.evolve(
            c, after=tuple(n for n in c.after if n not in known and name not in known)
        )
        for name, c in system.components.items()
    }
    if isinstance(system, KOutOfN):
        rest = {name: part for name, part in parts.items() if name not in known}
        if 0 < (k := system.k - sum(known.values())) <= len(rest):
            return KOutOfN(k, rest), {}
    return with_components(system, parts), known
