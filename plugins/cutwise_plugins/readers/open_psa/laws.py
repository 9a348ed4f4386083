"""The built-in failure laws. Each gives a probability of having failed."""

import math
from typing import TYPE_CHECKING

from cutwise import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Matrix = NDArray[np.float64]


def exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    both = rate + repair_rate
    if not both:
        return on_demand
    return on_demand * math.exp(-both * time) + rate / both * exponential(both, time)


def weibull(scale: float, shape: float, delay: float, time: float) -> float:
    return exponential(math.pow((time - delay) / scale, shape), 1) if time > delay else 0.0


def periodic_test(*arguments: float) -> float:
    match arguments:
        case rate, period, first, time:
            return exponential(rate, time if time <= first else (time - first) % period)
        case rate, repair_rate, period, first, time:
            return _tested(rate, rate, repair_rate, period, first, 0, 0, 1, 1, 0, time)
    if len(arguments) != 11:
        raise InputError("<periodic-test> takes 4, 5 or 11 arguments")
    return _tested(*arguments)


def _tested(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    period: float,
    first: float,
    caused_by_test: float,
    duration: float,
    available_in_test: float,
    detected: float,
    left_broken: float,
    time: float,
) -> float:
    """A Markov chain whose states are working, failed unnoticed, and under repair."""
    import numpy as np

    if time <= first:
        return exponential(rate, time)

    def passing(hours: float, failing: float, mended_fails: float = rate) -> "Matrix":
        still, fails = math.exp(-repair_rate * hours), exponential(failing, hours)
        gap = (repair_rate - mended_fails) * hours
        # The chance of being repaired, and of not having failed since.
        lasting = repair_rate * hours * math.exp(-min(repair_rate, mended_fails) * hours)
        lasting *= (1 - left_broken) * (exponential(abs(gap), 1) / abs(gap) if gap else 1)
        return np.array([[1 - fails, fails, 0], [0, 1, 0], [lasting, 1 - still - lasting, still]])

    starting = np.array([[1 - caused_by_test, caused_by_test, 0], [0, 1, 0], [0, 0, 1]])
    ending = np.array([[1, 0, 0], [0, 1 - detected, detected], [0, 0, 1]])
    test = starting @ passing(duration, rate_in_test) @ ending
    cycles, since = divmod(time - first, period)
    state = passing(first, rate)[0]
    state = state @ np.linalg.matrix_power(test @ passing(period - duration, rate), int(cycles))
    if since >= duration:
        return float((state @ test @ passing(since - duration, rate))[1:].sum())
    if not available_in_test:
        return 1.0
    return float((state @ starting @ passing(since, rate_in_test))[1:].sum())
