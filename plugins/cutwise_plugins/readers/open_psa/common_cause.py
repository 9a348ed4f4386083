"""Common-cause groups. Each set of members that can fail together becomes an event."""

import math
from collections.abc import Callable
from xml.etree.ElementTree import Element

from cutwise import InputError
from cutwise.reading import parse_number, unknown
from cutwise_plugins.readers.open_psa.definitions import content

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_MOST_EVENTS = 100_000


def shares(group: Element, size: int, number: Callable[[Element], float]) -> dict[int, float]:
    """By how many members fail together, one such event's share of a member's probability."""
    model = group.get("model", "").strip()
    if model not in _MODELS:
        raise unknown("common-cause model", model, _MODELS)
    level, factors = {"beta-factor": size - 1, "MGL": 1}.get(model, 0), {}
    for factor in group.iter("factor"):
        level = int(parse_number(factor.get("level", str(level + 1))))
        values = [number(expression) for expression in content(factor)]
        if (
            len(values) != 1
            or not 0 <= values[0] <= 1
            or not 1 <= level <= size
            or level in factors
        ):
            raise InputError(
                f"its factor of level {level} must be one number from 0 to 1, given once"
            )
        factors[level] = values[0]
    if (not any(factors.values()) and model not in ("beta-factor", "MGL")) or not factors:
        raise InputError("it has no factors")
    if size < 2 or (model == "beta-factor" and len(factors) > 1):
        raise InputError("a group needs two members or more, and a beta-factor group one factor")
    if model == "beta-factor":
        return {1: 1 - factors[level], size: factors[level]}
    if sum(math.comb(size, k) for k in range(1, max(factors) + 1)) > _MOST_EVENTS:
        raise InputError(f"it would expand past the limit of {_MOST_EVENTS:,} events")
    if model == "phi-factor":
        if not math.isclose(sum(factors.values()), 1, abs_tol=1e-4):
            raise InputError("its phi factors must add up to 1")
        return factors
    if model == "alpha-factor":
        total = sum(k * alpha for k, alpha in factors.items())
        return {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in factors.items()}
    spread, found = 1.0, {}
    for k in range(1, max(factors) + 1):
        found[k] = spread * (1 - factors.get(k + 1, 0)) / math.comb(size - 1, k - 1)
        spread *= factors.get(k + 1, 0)
    return found
