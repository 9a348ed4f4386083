"""An algorithm's options: from `NAME:option=value` text to an instance, and back."""

import enum
import functools
import types
import typing
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

import attrs

from cutwise.errors import InputError, brief, located, unknown
from cutwise.extension.algorithm import Algorithm
from cutwise.extension.generator import ModelGenerator

A = TypeVar("A", bound=Algorithm[Any] | ModelGenerator)
_WORDS = {"true": True, "yes": True, "on": True, "1": True}
_WORDS |= {"false": False, "no": False, "off": False, "0": False}


def parse_choice(text: str) -> tuple[str, dict[str, str]]:
    """Split `NAME:option=value,option=value`."""
    name, _, rest = text.partition(":")
    options = {}
    for pair in filter(str.strip, rest.split(",")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{pair!r} in {text!r} has no value. Write NAME:option=value.")
        options[key.strip()] = value.strip()
    return name.strip(), options


def option_fields(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    with suppress(NameError):  # annotations that only a type checker can see pass unconverted
        attrs.resolve_types(cls)
    return {field.alias: field for field in attrs.fields(cls) if field.init}


def configure(cls: type[A], options: Mapping[str, object]) -> A:
    """An instance with the options converted to their fields' types."""
    values = {}
    with located(cls.name):
        for key, value in options.items():
            fields, alias = option_fields(cls), key.replace("-", "_")
            if not fields:
                raise InputError(f"unknown option {key!r}. It takes no options.")
            if alias not in fields:
                raise unknown("option", key, fields)
            values[alias] = _convert(key, value, fields[alias])
        try:
            return cls(**values)
        except (TypeError, ValueError) as error:
            raise InputError(str(error.args[0] if error.args else error)) from None


def describe(algorithm: Algorithm) -> str:
    """The text that would select this instance."""
    changed = [
        f"{field.alias}={str(value).lower() if isinstance(value, bool) else value}"
        for field in attrs.fields(type(algorithm))
        if field.init and (value := getattr(algorithm, field.name)) != field.default
    ]
    return algorithm.name + (":" + ",".join(changed) if changed else "")


def type_in_words(kind: object) -> str:
    if isinstance(kind, types.UnionType):
        members = typing.get_args(kind)
        return " or ".join("none" if m is type(None) else type_in_words(m) for m in members)
    if typing.get_origin(kind) is typing.Literal:
        return " or ".join(map(str, typing.get_args(kind)))
    if isinstance(kind, enum.EnumType):
        return " or ".join(str(member.value) for member in kind)  # type: ignore[var-annotated]
    words: dict[object, str] = {bool: "true or false", int: "a whole number", float: "a number"}
    return words.get(kind, "text" if kind is str else getattr(kind, "__name__", str(kind)))


def type_of(field: "attrs.Attribute[Any]") -> Any:
    return field.type or (None if field.default is None else type(field.default))


def _convert(key: str, value: object, field: "attrs.Attribute[Any]") -> object:
    kind = type_of(field)
    if kind is None or isinstance(kind, str):
        return value
    if value in ("none", "None") and type(None) in typing.get_args(kind):
        return None
    try:
        return _converter().structure(value, kind)
    except Exception:
        raise InputError(f"{key} must be {type_in_words(kind)}, not {brief(value)}") from None


@functools.cache
def _converter() -> Any:
    import cattrs

    def whole(value: Any, _: type) -> int:
        if isinstance(value, bool) or float(value) % 1:
            raise ValueError(value)
        return int(value) if str(value).isdigit() else int(float(value))

    converter = cattrs.Converter()
    converter.register_structure_hook(bool, lambda value, _: _WORDS[str(value).lower()])
    converter.register_structure_hook(int, whole)
    return converter
