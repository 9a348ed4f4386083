"""What is installed."""

import inspect
from collections.abc import Mapping

import attrs

from cutwise.extension.catalog import Broken, Entry
from cutwise.extension.config import ConfigSource
from cutwise.extension.hooks import BASES, FAMILIES
from cutwise.extension.options import option_fields, type_in_words
from cutwise.extension.registry import Registry
from cutwise.extension.selection import Selector
from cutwise.result import Result


@attrs.frozen
class OptionInfo:
    type: str
    default: object


@attrs.frozen
class PluginInfo:
    name: str
    family: str
    distribution: str
    version: str
    summary: str
    description: str
    accepts: str
    reference: str
    options: Mapping[str, OptionInfo]
    rank: int | None
    disabled: bool
    contested: bool
    """Whether another distribution claims the same name."""
    suffixes: tuple[str, ...] = ()
    """For a reader."""


@attrs.frozen
class PluginsResult(Result):
    algorithms: tuple[PluginInfo, ...]
    broken: tuple[Broken, ...]
    readers: tuple[PluginInfo, ...] = ()
    generators: tuple[PluginInfo, ...] = ()
    kinds: tuple[PluginInfo, ...] = ()

    def everything(self) -> tuple[PluginInfo, ...]:
        return (*self.algorithms, *self.readers, *self.generators, *self.kinds)


def plugins(*, registry: Registry | None = None, config: ConfigSource = None) -> PluginsResult:
    """The registered plugins, and those that failed to load with the cause of each."""
    selector = Selector.create(registry, config)
    entries = selector.catalog.family(None)
    enabled = selector.catalog.family(None, selector.config.disabled)
    entries.sort(key=lambda entry: (list(BASES).index(entry.family), entry.name))

    def listed(*families: str) -> tuple[PluginInfo, ...]:
        return tuple(_info(entry, enabled) for entry in entries if entry.family in families)

    broken = tuple(selector.catalog.broken)
    return PluginsResult(
        listed(*FAMILIES), broken, listed("reader"), listed("generator"), listed("kind")
    )


def _info(entry: Entry, enabled: list[Entry]) -> PluginInfo:
    cls = entry.plugin
    description = inspect.cleandoc(cls.__doc__ or "")
    rivals = [
        other for other in enabled if (other.family, other.name) == (entry.family, entry.name)
    ]
    return PluginInfo(
        name=entry.name,
        family=entry.family,
        distribution=entry.distribution,
        version=entry.version,
        summary=description.partition("\n")[0],
        description=description,
        accepts=getattr(cls, "accepts", ""),
        reference=getattr(cls, "reference", ""),
        options={
            name: OptionInfo(
                type_in_words(f.type), None if f.default is attrs.NOTHING else f.default
            )
            for name, f in (option_fields(cls) if attrs.has(cls) else {}).items()
        },
        rank=getattr(cls, "rank", None),
        disabled=entry not in enabled,
        contested=entry in enabled and len(rivals) > 1,
        suffixes=tuple(getattr(cls, "suffixes", ())),
    )
