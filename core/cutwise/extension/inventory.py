"""What is installed."""

import inspect
from collections.abc import Mapping

import attrs

from cutwise.extension.config import ConfigSource
from cutwise.extension.hooks import FAMILIES
from cutwise.extension.options import option_fields, type_in_words
from cutwise.extension.registry import Broken, Entry, Registry
from cutwise.extension.selection import Selector
from cutwise.result import Result


@attrs.frozen
class OptionInfo:
    type: str
    default: object


@attrs.frozen
class AlgorithmInfo:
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


@attrs.frozen
class PluginsResult(Result):
    algorithms: tuple[AlgorithmInfo, ...]
    broken: tuple[Broken, ...]


def plugins(*, registry: Registry | None = None, config: ConfigSource = None) -> PluginsResult:
    """The registered algorithms, and the plugins that failed to load with the cause of each."""
    selector = Selector.create(registry, config)
    entries = selector.registry._family(None)
    enabled = selector.registry._family(None, selector.config.disabled)
    entries.sort(key=lambda entry: (list(FAMILIES).index(entry.family), entry.name))
    return PluginsResult(
        tuple(_info(e, enabled) for e in entries), tuple(selector.registry._broken)
    )


def _info(entry: Entry, enabled: list[Entry]) -> AlgorithmInfo:
    cls = entry.algorithm
    description = inspect.cleandoc(cls.__doc__ or "")
    rivals = [
        other for other in enabled if (other.family, other.name) == (entry.family, entry.name)
    ]
    return AlgorithmInfo(
        name=entry.name,
        family=entry.family,
        distribution=entry.distribution,
        version=entry.version,
        summary=description.partition("\n")[0],
        description=description,
        accepts=cls.accepts,
        reference=cls.reference,
        options={
            name: OptionInfo(
                type_in_words(f.type), None if f.default is attrs.NOTHING else f.default
            )
            for name, f in option_fields(cls).items()
        },
        rank=cls.rank,
        disabled=entry not in enabled,
        contested=entry in enabled and len(rivals) > 1,
    )
