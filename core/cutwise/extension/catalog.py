"""Which plugins exist, who offered each, and which are broken."""

import importlib.util
import inspect
import re
import threading
from collections.abc import Callable, Collection, Iterable
from typing import Any

import attrs

from cutwise.clock import untimed
from cutwise.errors import InputError, brief, unknown
from cutwise.extension.hooks import BASES, FAMILIES
from cutwise.memory import without_collection


@attrs.frozen
class Entry:
    plugin: Any  # a subclass of its family's base
    family: str
    distribution: str
    version: str

    @property
    def name(self) -> str:
        return str(self.plugin.kind if self.family == "kind" else self.plugin.name)

    def is_among(self, names: Collection[str]) -> bool:
        return self.name in names or f"{self.distribution}:{self.name}" in names


@attrs.frozen
class Broken:
    """A plugin, or one algorithm of it, that could not be registered."""

    name: str
    distribution: str
    cause: str


class Catalog:
    """A plugin that says which family it serves is only loaded once that family is asked for."""

    def __init__(self, entries: Iterable[Entry] = (), broken: Iterable[Broken] = ()) -> None:
        self.loaded, self.failed = list(entries), list(broken)
        self.waiting: dict[str, list[Callable[[], None]]] = {}
        self._lock = threading.RLock()

    def load(self, family: str | None = None) -> None:
        with self._lock:
            for name in list(self.waiting) if family is None else [family]:
                for load in self.waiting.pop(name, ()):
                    with untimed(), without_collection():
                        load()

    @property
    def entries(self) -> list[Entry]:
        self.load()
        return self.loaded

    @property
    def broken(self) -> list[Broken]:
        self.load()
        return self.failed

    def family(self, family: str | None, disabled: Collection[str] = ()) -> list[Entry]:
        self.load(family)
        return [
            entry
            for entry in self.loaded
            if family in (None, entry.family) and not entry.is_among(disabled)
        ]

    def find(self, family: str, name: str, disabled: Collection[str] = ()) -> Entry:
        enabled = self.family(family, disabled)
        claims = [entry for entry in enabled if entry.name == name]
        if len(claims) == 1:
            return claims[0]
        if claims:
            owners = " and ".join(entry.distribution for entry in claims)
            raise InputError(
                f"the {family} {name!r} is claimed by both {owners}. Uninstall one, or add "
                f'"{claims[-1].distribution}:{name}" to disabled under [plugins] in the config.'
            )
        if any(entry.name == name for entry in self.family(family)):
            raise InputError(f"the {family} {name!r} is disabled under [plugins] in the config")
        self.check_not_broken(name)
        raise unknown(family, name, sorted({entry.name for entry in enabled}))

    def check_not_broken(self, name: str) -> None:
        for broken in self.broken:
            if broken.name == name:
                raise InputError(f"{name!r}, from {broken.distribution}, is broken: {broken.cause}")


def family_of(plugin: object, families: Collection[str]) -> str:
    """Which of these families the class belongs to, after checking that it is well formed."""
    for family in families:
        if isinstance(plugin, type) and issubclass(plugin, BASES[family]):
            _check(plugin, family)
            return family
    wanted = " or ".join(BASES[family].__name__ for family in families)
    raise InputError(f"{brief(plugin)} is not a subclass of {wanted}")


def _check(cls: Any, family: str) -> None:
    key = "kind" if family == "kind" else "name"
    name = vars(cls).get(key) if family == "kind" else getattr(cls, key, None)
    if not (isinstance(name, str) and re.fullmatch(r"\w[\w.+-]*", name)) or name == "auto":
        raise InputError(
            f'{cls.__name__} needs a line such as {key} = "my-{family}", without a type '
            'annotation. A name holds letters, digits and hyphens, and is not "auto".'
        )
    if family == "kind":
        return
    if family in FAMILIES and cls.rank is not None and not isinstance(cls.rank, int | float):
        raise InputError(f"the rank of {name!r} must be a number, set without a type annotation")
    if family == "reader" and not (
        isinstance(cls.suffixes, tuple | list) and all(str(s)[:1] == "." for s in cls.suffixes)
    ):
        raise InputError(f'the suffixes of {name!r} must be a tuple such as (".abc",)')
    if inspect.get_annotations(cls) and "__attrs_attrs__" not in vars(cls):
        raise InputError(f"{name!r} has options, so decorate its class with @attrs.frozen")
    for module in cls.requires:
        if importlib.util.find_spec(module.partition(".")[0]) is None:
            raise InputError(f"it needs the module {module!r}, which is not installed")
