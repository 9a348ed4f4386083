"""What every algorithm has in common."""

from typing import ClassVar, Literal

import attrs

from cutwise.systems.base import Side, System

Goal = Literal["solve", "count", "top", "importance", "per-node"]


@attrs.frozen
class Problem:
    """What an algorithm is about to be asked.

    `side` matters to optimizers and enumerators. `goal` is "solve" unless the user wants only
    counts, only the most probable sets, importance measures too, or an answer for each node.
    `tolerance` is None unless the user has asked for an enclosure in place of an exact answer.
    """

    system: System
    side: Side = attrs.field(default=Side.CUTS, converter=Side)
    goal: Goal = attrs.field(default="solve", kw_only=True)
    max_order: int | None = attrs.field(default=None, kw_only=True)
    tolerance: float | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Algorithm:
    """A frozen attrs class whose fields are its options and whose docstring is its help."""

    family: ClassVar[str]
    name: ClassVar[str]
    rank: ClassVar[int | None] = None
    """`auto` tries the lowest rank first, and never picks an algorithm that has none."""
    accepts: ClassVar[str] = ""
    """In words, the problems it takes."""
    reference: ClassVar[str] = ""
    """The paper it comes from."""
    requires: ClassVar[tuple[str, ...]] = ()
    """Modules it imports on use. If one is missing, the algorithm is listed as broken."""

    def declines(self, problem: Problem) -> str | None:
        """The reason it cannot take the problem, or None if it can.

        An algorithm that only finds out while running raises `Declined` instead.
        """
        return None

    def is_exact(self, problem: Problem) -> bool:
        """Whether its answer to the problem is proved right."""
        return True

    def rank_for(self, problem: Problem) -> int | None:
        """Its rank for one problem. None means that it could run but `auto` should not pick it."""
        return self.rank

    def _overrides(self, base: type, method: str) -> bool:
        return getattr(type(self), method) is not getattr(base, method)

    def _lacks(self, problem: Problem) -> str | None:
        """Why the methods it defines cannot serve the problem, whatever `declines` says."""
        return None
