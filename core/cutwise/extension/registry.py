"""Which algorithms exist, who offered each, and which plugins are broken."""

import contextlib
import importlib.metadata
import importlib.util
import inspect
import re
import sys
from collections.abc import Collection, Iterable
from typing import Any, Self, TypeVar

import attrs
import pluggy

from cutwise.errors import InputError, brief, unknown
from cutwise.extension import hooks
from cutwise.extension.algorithm import Algorithm

LOCAL = "local"
A = TypeVar("A", bound=type[Algorithm])


@attrs.frozen
class Entry:
    algorithm: type[Algorithm]
    distribution: str
    version: str

    @property
    def name(self) -> str:
        return self.algorithm.name

    @property
    def family(self) -> str:
        return self.algorithm.family

    def is_among(self, names: Collection[str]) -> bool:
        return self.name in names or f"{self.distribution}:{self.name}" in names


@attrs.frozen
class Broken:
    """A plugin, or one algorithm of it, that could not be registered."""

    name: str
    distribution: str
    cause: str


class Registry:
    """A collection of algorithms. It starts empty; `Registry.installed()` loads the plugins."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []
        self._broken: list[Broken] = []

    @classmethod
    def installed(cls) -> Self:
        """A new registry with every entry point of the group `cutwise`."""
        registry = cls()
        points, origins = {}, {}
        for point in importlib.metadata.entry_points(group="cutwise"):
            dist = point.dist
            if dist not in origins:  # reading a distribution's metadata is slow
                origins[dist] = (dist.name, dist.version) if dist else (LOCAL, "")
            points[(*origins[dist], point.name, point.value)] = point
        for (distribution, version, name, _), point in sorted(points.items()):
            with registry._isolated(name, distribution), contextlib.redirect_stdout(sys.stderr):
                registry._add_plugin(point.load(), name, distribution, version)
        return registry

    def register(self, algorithm: A) -> A:
        """Add a class, replacing one of that name added this way before. Works as a decorator."""
        _validate(algorithm, Algorithm)
        same = (algorithm.family, algorithm.name, LOCAL)
        self._entries = [e for e in self._entries if (e.family, e.name, e.distribution) != same]
        self._entries.append(Entry(algorithm, LOCAL, ""))
        return algorithm

    def _add_plugin(self, plugin: object, name: str, distribution: str, version: str) -> None:
        # A manager of its own tells us who offered what, and keeps one fault from spreading.
        manager = pluggy.PluginManager("cutwise")
        manager.add_hookspecs(hooks)
        manager.register(plugin, name)
        offered = [caller.name for caller in manager.get_hookcallers(plugin) or ()]
        if not offered:
            raise InputError("it implements no hook. Decorate the function with @cutwise.hookimpl.")
        for hook in offered:
            with self._isolated(name, distribution):
                if hook not in hooks.HOOKS:
                    raise unknown("hook", hook, hooks.HOOKS)
                classes = next(iter(getattr(manager.hook, hook)()), None)
                if not isinstance(classes, Iterable):
                    raise InputError(f"{hook} must return a list of classes, not {brief(classes)}")
                for algorithm in classes:
                    self._add(algorithm, hooks.HOOKS[hook], name, distribution, version)

    def _add(self, algorithm: Any, base: type, name: str, distribution: str, version: str) -> None:
        own = getattr(algorithm, "name", None)
        with self._isolated(own if isinstance(own, str) else name, distribution):
            _validate(algorithm, base)
            entry = Entry(algorithm, distribution, version)
            if entry not in self._entries:
                self._entries.append(entry)

    @contextlib.contextmanager
    def _isolated(self, name: str, distribution: str) -> Any:
        try:
            yield
        except InputError as error:
            self._broken.append(Broken(name, distribution, str(error)))
        except (Exception, SystemExit) as error:
            self._broken.append(Broken(name, distribution, f"{type(error).__name__}: {error}"))

    def _family(self, family: str | None, disabled: Collection[str] = ()) -> list[Entry]:
        return [
            entry
            for entry in self._entries
            if family in (None, entry.family) and not entry.is_among(disabled)
        ]

    def _find(self, family: str, name: str, disabled: Collection[str] = ()) -> Entry:
        enabled = self._family(family, disabled)
        claims = [entry for entry in enabled if entry.name == name]
        if len(claims) == 1:
            return claims[0]
        if claims:
            owners = " and ".join(entry.distribution for entry in claims)
            raise InputError(
                f"the {family} {name!r} is claimed by both {owners}. Uninstall one, or add "
                f'"{claims[-1].distribution}:{name}" to disabled under [plugins] in the config.'
            )
        if any(entry.name == name for entry in self._family(family)):
            raise InputError(f"the {family} {name!r} is disabled under [plugins] in the config")
        self._check_not_broken(name)
        raise unknown(family, name, sorted({entry.name for entry in enabled}))

    def _check_not_broken(self, name: str) -> None:
        for broken in self._broken:
            if broken.name == name:
                raise InputError(f"{name!r}, from {broken.distribution}, is broken: {broken.cause}")


def _validate(algorithm: Any, base: type) -> None:
    families = tuple(hooks.HOOKS.values()) if base is Algorithm else (base,)
    if not (isinstance(algorithm, type) and issubclass(algorithm, families)):
        wanted = " or ".join(family.__name__ for family in families)
        raise InputError(f"{brief(algorithm)} is not a subclass of {wanted}")
    cls: Any = algorithm
    name = getattr(cls, "name", None)
    if not (isinstance(name, str) and re.fullmatch(r"\w[\w.+-]*", name)) or name == "auto":
        raise InputError(
            f'{cls.__name__} needs a line such as name = "my-method", without a type annotation. '
            'A name holds letters, digits and hyphens, and is not "auto".'
        )
    if cls.rank is not None and not isinstance(cls.rank, int | float):
        raise InputError(f"the rank of {name!r} must be a number, set without a type annotation")
    if inspect.get_annotations(cls) and "__attrs_attrs__" not in vars(cls):
        raise InputError(f"{name!r} has options, so decorate its class with @attrs.frozen")
    for module in cls.requires:
        if importlib.util.find_spec(module.partition(".")[0]) is None:
            raise InputError(f"it needs the module {module!r}, which is not installed")
