"""What can be wrong with a list of minimal sets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from cutwise.systems.base import Side, System

Names = frozenset[str]


def set_faults(
    system: System,
    side: Side,
    found: Sequence[Names],
    required: Iterable[Names],
    trusted: Iterable[Names] = (),
) -> Iterator[tuple[str, Names]]:
    """What is wrong with a list of minimal sets, each with a small set that shows it."""
    times = Counter(found)
    for names in sorted(times.keys() - set(trusted), key=len):
        if flaw := flaw_of(system, side, names):
            yield flaw, names
    yield from (("missing", names) for names in sorted(required, key=len) if names not in times)
    yield from (("listed twice", names) for names in times if times[names] > 1)


def flaw_of(system: System, side: Side, names: Names) -> str | None:
    if not system.holds(side, names):
        return f"not a {side[:-1]}"
    return "not minimal" if any(system.holds(side, names - {name}) for name in names) else None
