"""Fault trees in the Open-PSA Model Exchange Format. What is not supported is refused by name."""

import math
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

import attrs

import cutwise
from cutwise import InputError
from cutwise.reading import listing, located, parse_number, unknown
from cutwise_plugins.readers.sniffing import xml_root

NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
_HOURS = {"hours": 1, "hours-1": 1, "years": 8760, "years-1": 1 / 8760, "fit": 1e-9}
_REMARKS = ("label", "attributes")
_ALWAYS, _NEVER = {"type": "and", "inputs": []}, {"type": "or", "inputs": []}


@attrs.frozen
class OpenPsa(cutwise.ModelReader):
    """Fault trees in the Open-PSA Model Exchange Format, in one file or several."""

    name = "open-psa"
    suffixes = (".xml",)
    several_files = True

    def recognizes(self, file: cutwise.ModelFile) -> bool | None:
        return xml_root(file) == "opsa-mef"

    def read(self, file: cutwise.ModelFile) -> dict[str, Any]:
        documents = [file.xml]
        for other in file.others:
            with located(other.path):
                documents.append(other.xml)
        return read_open_psa(documents, file.setting("mission_time"))


def read_open_psa(documents: Iterable[Element], mission_time: float | None) -> dict[str, Any]:
    """One model from the root elements of all its files."""
    reader = _Reader(mission_time)
    for root in documents:
        reader.collect(root)
    return reader.model()


class _Reader:
    def __init__(self, mission_time: float | None) -> None:
        if mission_time is not None and not 0 <= mission_time < math.inf:
            raise InputError(f"--mission-time must be 0 or more, not {mission_time}")
        self.mission_time = mission_time
        self.events: dict[str, tuple[str, Element | None]] = {}
        self.parameters: dict[str, Element | None] = {}
        self.units: dict[str, str | None] = {}
        self.gates: dict[str, dict[str, Any]] = {}
        self.used: dict[str, None] = {}

    def collect(self, container: Element) -> None:
        for element in _content(container):
            sort, name = element.tag.removeprefix("define-"), element.get("name", "").strip()
            if element.tag in _CONTAINERS:
                self.collect(element)
                continue
            if sort == element.tag or sort not in (*_EVENTS, "parameter"):
                raise _unsupported(element)
            if not name:
                raise InputError(f"a <{element.tag}> has no name")
            if name in (self.parameters if sort == "parameter" else self.events):
                raise InputError(f"{name!r} is defined twice. Names must be unique, private too.")
            body = next(content := _content(element), None)
            if next(content, None) is not None:
                raise InputError(f"{sort} {name!r} has more than one definition inside it")
            if sort == "parameter":
                self.parameters[name], self.units[name] = body, element.get("unit")
            else:
                self.events[name] = (sort, body)

    def model(self) -> dict[str, Any]:
        for name, (sort, body) in self.events.items():
            if sort == "gate":
                with located(f"gate {name!r}"):
                    if body is None:
                        raise InputError("it has no formula")
                    self._define(name, body)
        components = {}
        for name in self.used:
            sort, body = self.events[name]
            with located(f"{sort} {name!r}"):
                if sort == "house-event":
                    self.gates[name] = _NEVER if body is None else _constant(body)
                elif sort == "basic-event":
                    components[name] = {} if body is None else self._chances(body)
        return {"kind": "fault-tree", "gates": self.gates, "components": components}

    def _define(self, name: str, formula: Element) -> None:
        if formula.tag in NOT_COHERENT:
            raise InputError(f"<{formula.tag}> makes the tree not coherent, so it is refused")
        if formula.tag in ("constant", "bool"):
            self.gates[name] = _constant(formula)
            return
        if formula.tag in ("event", *_EVENTS):
            self.gates[name] = {"type": "or", "inputs": [self._reference(formula)]}
            return
        if formula.tag not in ("and", "or", "atleast"):
            raise _unsupported(formula)
        inputs = []
        for number, argument in enumerate(_content(formula), 1):
            if argument.tag in ("event", *_EVENTS):
                inputs.append(self._reference(argument))
            else:
                inputs.append(self._fresh(f"{name}/{number}"))
                self._define(inputs[-1], argument)
        if not inputs:
            raise InputError(f"<{formula.tag}> has no arguments")
        self.gates[name] = {"type": formula.tag, "inputs": inputs}
        if formula.tag == "atleast":
            self.gates[name]["k"] = parse_number(formula.get("min", ""))
            seen = set()
            for place, argument_name in enumerate(inputs):
                if argument_name in seen:  # each mention is a vote
                    inputs[place] = self._fresh(f"{name}/{place + 1}")
                    self.gates[inputs[place]] = {"type": "or", "inputs": [argument_name]}
                seen.add(argument_name)

    def _fresh(self, name: str) -> str:
        while name in self.events or name in self.gates:
            name += "'"
        return name

    def _reference(self, element: Element) -> str:
        name, wanted = element.get("name", "").strip(), element.get("type", element.tag)
        if name not in self.events:
            error = unknown(wanted, name, self.events)
            raise InputError(f"{error} If another file defines it, pass that file too.")
        if wanted not in ("event", self.events[name][0]):
            raise InputError(f"{name!r} is used as a {wanted} but is a {self.events[name][0]}")
        self.used[name] = None
        return name

    def _chances(self, expression: Element) -> dict[str, float]:
        expression = self._resolve(expression)
        if expression.tag != "exponential":
            return {"q": self._number(expression)}
        arguments = [self._number(argument) for argument in _content(expression)]
        if len(arguments) != 2 or min(arguments) < 0:
            raise InputError("<exponential> takes a failure rate and a time, neither negative")
        per, of = (_HOURS.get(self._unit(argument) or "") for argument in _content(expression))
        if (per is None) != (of is None) and (per or of) != 1:
            raise InputError(
                "only one of the rate and the time has a unit. Give both, or use hours."
            )
        exposure = arguments[0] * arguments[1] * (per or 1) * (of or 1)
        return {"p": math.exp(-exposure), "q": -math.expm1(-exposure)}

    def _unit(self, expression: Element) -> str | None:
        if expression.tag == "parameter":
            return self.units[expression.get("name", "").strip()] or expression.get("unit")
        return expression.get("unit", "hours" if "mission-time" in expression.tag else None)

    def _resolve(self, expression: Element) -> Element:
        trail: dict[str, None] = {}
        while expression.tag == "parameter":
            name = expression.get("name", "").strip()
            if name in trail:
                raise InputError(f"the parameters form a cycle: {listing(trail)}")
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters)
            if (body := self.parameters[name]) is None:
                raise InputError(f"parameter {name!r} has no value")
            trail[name], expression = None, body
        unit = None
        for name in reversed(trail):  # a shortcut for next time keeps long chains linear
            unit = self.units[name] or unit
            self.parameters[name], self.units[name] = expression, unit
        return expression

    def _number(self, expression: Element) -> float:
        expression = self._resolve(expression)
        if expression.tag in ("float", "int"):
            return parse_number(expression.get("value", ""))
        if expression.tag not in ("system-mission-time", "mission-time"):
            raise _unsupported(expression)
        if self.mission_time is None:
            raise InputError("it depends on the mission time. Set it with --mission-time.")
        return self.mission_time


def _content(element: Element) -> Iterator[Element]:
    return (child for child in element if child.tag not in _REMARKS)


def _constant(element: Element) -> dict[str, Any]:
    if element.tag not in ("constant", "bool"):
        raise _unsupported(element)
    if (value := element.get("value")) not in ("true", "false"):
        raise InputError(f"a constant must be true or false, not {value!r}")
    return _ALWAYS if value == "true" else _NEVER


def _unsupported(element: Element) -> InputError:
    name = f" {element.get('name')!r}" if "name" in element.attrib else ""
    return InputError(f"<{element.tag}>{name} is not supported. Remove it or expand it.")


@cutwise.hookimpl
def cutwise_model_readers() -> list[type[OpenPsa]]:
    return [OpenPsa]
