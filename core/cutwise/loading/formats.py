"""The readers, generators and kinds on offer, and which reader a file goes to."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import attrs

from cutwise.errors import AlgorithmError, CutwiseError, InputError, listing
from cutwise.extension.catalog import Catalog
from cutwise.extension.config import ConfigSource, load_config
from cutwise.extension.reader import ModelReader
from cutwise.extension.registry import Registry, catalog_of
from cutwise.extension.selection import installed_registry
from cutwise.loading.files import ModelFile
from cutwise.systems.base import System


@attrs.frozen
class Formats:
    """A caller's registry adds to the installed ones, since few would want it to read nothing."""

    catalog: Catalog
    disabled: tuple[str, ...]

    @classmethod
    def create(cls, registry: Registry | None, config: ConfigSource) -> "Formats":
        catalog = catalog_of(installed_registry())
        if registry is not None:
            own = catalog_of(registry).entries
            taken = {(entry.family, entry.name) for entry in own}
            others = [e for e in catalog.entries if (e.family, e.name) not in taken]
            catalog = Catalog([*own, *others], catalog.broken)
        try:
            return cls(catalog, load_config(config).disabled)
        except InputError:  # the analysis will report it
            return cls(catalog, ())

    def names(self, family: str) -> list[str]:
        return sorted({entry.name for entry in self.catalog.family(family, self.disabled)})

    def find(self, family: str, name: str) -> Any:
        return self.catalog.find(family, name, self.disabled).plugin

    @property
    def kinds(self) -> Mapping[str, type[System]]:
        return _Kinds(self)

    @property
    def suffixes(self) -> list[str]:
        entries = self.catalog.family("reader", self.disabled)
        return sorted({s.lower() for entry in entries for s in entry.plugin.suffixes})

    def reader_for(self, file: ModelFile) -> ModelReader:
        """The reader that knows the content, else the one that has the suffix."""
        entries = self.catalog.family("reader", self.disabled)
        readers: list[ModelReader] = [entry.plugin() for entry in entries]
        own = [r for r in readers if file.suffix in map(str.lower, r.suffixes)]
        verdicts = []
        for reader in own:
            with running(reader):
                verdicts.append(reader.recognizes(file))
        found = [reader for reader, verdict in zip(own, verdicts, strict=True) if verdict]
        open_minded = [r for r, verdict in zip(own, verdicts, strict=True) if verdict is None]
        if not found and (not open_minded or file.suffix == ".txt"):  # which says nothing
            found = [reader for reader in readers if reader not in own and _knows(reader, file)]
        found = found or open_minded or (own if len(own) == 1 else [])
        if not found and file.data.lstrip(b" \t\r\n\xef\xbb\xbf").startswith(b"{"):
            found = [self.find("reader", "json")()]
        if len(found) > 1:
            for reader in found:
                self.find("reader", reader.name)  # is the name contested?
            names = listing(reader.name for reader in found)
            raise InputError(f"the readers {names} all take this file. Choose one with --format.")
        if found:
            return found[0]
        raise InputError(self._unknown_format(file))

    def _unknown_format(self, file: ModelFile) -> str:
        if file.suffix in (".xls", ".ods"):
            return f"{file.suffix} workbooks are not supported. Save it as .xlsx or .csv."
        if file.suffix == ".xml":
            return f"no reader takes XML whose root element is <{file.xml.tag}>"
        broken = "".join(f" The plugin {b.name} is broken." for b in self.catalog.broken[:3])
        return (
            f"cannot tell the format. End the name with one of {', '.join(self.suffixes)}, "
            f"or name a reader with --format.{broken}"
        )


def _knows(reader: ModelReader, file: ModelFile) -> bool:
    with suppress(Exception):  # it was not meant for this file, so its faults do not matter
        return bool(reader.recognizes(file))
    return False


@contextmanager
def running(plugin: Any) -> Iterator[None]:
    """Blame a reader's or a generator's crash on it."""
    try:
        yield
    except (CutwiseError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise AlgorithmError(f"the {plugin.family} {plugin.name} failed: {cause}") from error


class _Kinds(Mapping[str, type[System]]):
    def __init__(self, formats: Formats) -> None:
        self._formats, self._names = formats, formats.names("kind")

    def __getitem__(self, name: str) -> type[System]:
        kind: type[System] = self._formats.find("kind", name)
        return kind

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
