"""What an algorithm can do, judged by the methods that it defines."""

from cutwise.extension.algorithm import Algorithm, Problem, wrong_system
from cutwise.extension.hooks import FAMILIES
from cutwise.systems.base import Side


def defines(algorithm: Algorithm, *methods: str) -> bool:
    """Whether it has its own version of any of these."""
    own, base = type(algorithm), FAMILIES[algorithm.family]
    return any(getattr(own, method) is not getattr(base, method) for method in methods)


def lacks(algorithm: Algorithm, problem: Problem) -> str | None:
    """Why it cannot serve the problem, whatever its `declines` says."""
    return wrong_system(algorithm, problem.system) or _missing_method(algorithm, problem)


def _missing_method(algorithm: Algorithm, problem: Problem) -> str | None:
    if algorithm.family == "enumerator":
        if defines(algorithm, "cutsets" if problem.side == Side.CUTS else "pathsets", "batches"):
            return None
        if not defines(algorithm, "count"):
            return f"it does not list {problem.side}"
        return None if problem.goal == "count" else "it only counts; add --count"
    if problem.goal in ("groups", "states"):
        return None if defines(algorithm, "group_pricer") else "it does not price joint limits"
    needed = {
        "optimizer": ("lightest", "pricer"),
        "strategy": ("policy",),
        "evaluator": ("evaluate", "enclose"),
    }[algorithm.family]
    return None if defines(algorithm, *needed) else f"it defines no {' or '.join(needed)}"
