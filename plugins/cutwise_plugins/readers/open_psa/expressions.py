"""Numerical expressions. Times are converted to hours, and deviates are taken at their means."""

import math
import operator
import statistics
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cutwise import InputError
from cutwise.reading import listing, parse_number, unknown
from cutwise_plugins.readers.open_psa import laws
from cutwise_plugins.readers.open_psa.definitions import Definition, Names, content, name_of

_HOURS = {"hours": 1, "hours-1": 1, "years": 8760, "years-1": 1 / 8760, "fit": 1e-9}
_TIMES = ("system-mission-time", "mission-time")
_LAWS: dict[str, Callable[..., float]] = {
    "exponential": laws.exponential,
    "GLM": laws.glm,
    "Weibull": laws.weibull,
    "periodic-test": laws.periodic_test,
}
_TIMED: dict[tuple[str, int], Sequence[int]] = {  # which arguments are rates or times, if not all
    ("GLM", 4): (1, 2, 3),
    ("Weibull", 4): (0, 2, 3),
    ("periodic-test", 11): (0, 1, 2, 3, 4, 6, 10),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, _: mean,
    "lognormal-deviate": lambda a, b, *level: a if level else math.exp(a + b * b / 2),
    "gamma-deviate": operator.mul,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "histogram": lambda *figures: _histogram_mean([figures[0], *figures[1::2]], figures[2::2]),
}
_OPERATIONS: dict[str, Callable[..., float]] = {
    **{
        name: getattr(math, name)
        for name in [
            "acos",
            "asin",
            "atan",
            "cos",
            "sin",
            "tan",
            "cosh",
            "sinh",
            "tanh",
            "exp",
            "log",
            "log10",
            "pow",
            "sqrt",
            "ceil",
            "floor",
        ]
    },
    **{name: getattr(operator, name) for name in ("neg", "abs", "eq", "lt", "gt")},
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda first, *terms: first - math.fsum(terms),
    "mul": lambda *terms: math.prod(terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "mod": math.fmod,
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "mean": lambda *terms: statistics.fmean(terms),
    "pi": lambda: math.pi,
    "not": operator.not_,
    "and": lambda *terms: all(terms),
    "or": lambda *terms: any(terms),
    "df": operator.ne,
    "leq": operator.le,
    "geq": operator.ge,
    "ite": lambda test, then, otherwise: then if test else otherwise,
    "switch": lambda *terms: next(
        (v for t, v in zip(terms[:-1:2], terms[1::2], strict=True) if t), terms[-1]
    ),
}


class Unavailable(InputError):
    """A value that cannot be had. That matters only to an analysis that needs it."""


class Value(NamedTuple):
    number: float
    scale: float | None = None  # by which it was converted to hours, if it had a unit


def _histogram_mean(bounds: list[float], weights: tuple[float, ...]) -> float:
    return statistics.fmean([(low + high) / 2 for low, high in pairwise(bounds)], weights)


class Calculator:
    def __init__(self, parameters: Names, mission_time: Callable[[], float | None]) -> None:
        self._parameters, self._mission_time = parameters, mission_time
        self._known: dict[Definition, Value] = {}
        self.used_deviates = False

    def value(self, expression: Element, scope: tuple[str, ...]) -> Value:
        tag = expression.tag
        if tag in ("float", "int"):
            return _in_hours(Value(parse_number(expression.get("value", ""))), expression)
        if tag in ("bool", "constant"):
            return Value(truth_of(expression))
        if tag == "parameter":
            return _in_hours(self._parameter(self._find(expression, scope)), expression)
        if tag in _TIMES:
            if (time := self._mission_time()) is None:
                raise Unavailable("it depends on the mission time. Set it with --mission-time.")
            return (
                _in_hours(Value(time), expression)
                if "unit" in expression.attrib
                else Value(time, 1)
            )
        if not (function := _LAWS.get(tag) or _MEANS.get(tag) or _OPERATIONS.get(tag)):
            raise Unavailable(f"<{tag}> is not supported.")
        self.used_deviates |= tag in _MEANS
        flat = (
            leaf
            for child in content(expression)
            for leaf in (child if child.tag in ("bin", "case") else [child])
        )
        values = [self.value(argument, scope) for argument in flat]
        scales = [value.scale for value in values if value.scale]
        if tag in _LAWS:
            _check_law(tag, values)
        try:
            number = float(function(*(value.number for value in values)))
        except InputError:
            raise
        except (TypeError, IndexError):
            raise InputError(f"<{tag}> cannot take {len(values)} arguments") from None
        except (ArithmeticError, ValueError):
            raise InputError(
                f"<{tag}> is undefined for {listing(v.number for v in values)}"
            ) from None
        return Value(
            number, max(scales, key=lambda s: s != 1) if scales and tag not in _LAWS else None
        )

    def _find(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        if (found := self._parameters.find(name_of(reference), scope)) is None:
            raise unknown("parameter", name_of(reference), self._parameters.by_name)
        return found

    def _parameter(self, wanted: Definition) -> Value:
        """Without recursion, since chains of parameters may be long."""
        trail = {wanted: None}
        while wanted not in self._known:
            parameter = next(reversed(trail))
            if (body := parameter.body()) is None:
                raise Unavailable(f"parameter {parameter.name!r} has no value.")
            needs = (self._find(element, parameter.scope) for element in body.iter("parameter"))
            if (waiting := next((need for need in needs if need not in self._known), None)) is None:
                value = self.value(body, parameter.scope)
                self._known[trail.popitem()[0]] = _in_hours(value, parameter.element)
            elif waiting in trail:
                raise InputError(f"the parameters form a cycle: {listing(p.name for p in trail)}")
            else:
                trail[waiting] = None
        return self._known[wanted]


def _in_hours(value: Value, element: Element) -> Value:
    """A value that came from others with units has been converted already."""
    scale = _HOURS.get(element.get("unit", "").strip())
    return Value(value.number * scale, scale) if scale and not value.scale else value


def _check_law(tag: str, values: list[Value]) -> None:
    if any(value.number < 0 for value in values):
        raise InputError(f"<{tag}> takes no negative argument")
    timed = _TIMED.get((tag, len(values)), range(len(values)))
    scales = {values[i].scale for i in timed if values[i].number}
    if None in scales and scales - {None, 1, _HOURS["fit"]}:
        raise InputError(f"only some of the rates and times of <{tag}> have a unit. Give each one.")


def truth_of(element: Element) -> bool:
    value = element.get("value", "").strip()
    if element.tag not in ("constant", "bool") or value not in ("true", "false", "1", "0"):
        raise InputError(f"a constant must be true or false, not <{element.tag}> {value!r}")
    return value in ("true", "1")
