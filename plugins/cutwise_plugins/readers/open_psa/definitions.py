"""What an Open-PSA model defines, across its files, and what each name refers to."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import attrs

import cutwise
from cutwise import InputError
from cutwise.reading import listing, located, warn

EVENTS = ("gate", "basic-event", "house-event")
_SKIPPED = {
    "event trees": "event-tree initiating-event initiating-event-group rule consequence "
    "consequence-group",
    "substitutions": "substitution",
    "alignments": "alignment",
    "external functions": "extern-library extern-function",
}
_MOST_FILES = 100  # one inside another


@attrs.frozen(eq=False)
class Definition:
    sort: str
    name: str
    scope: tuple[str, ...]  # the fault tree and components around it
    public: bool
    element: Element  # for a member of a common-cause group, the group

    @property
    def path(self) -> str:
        return ".".join([*self.scope, self.name])

    def body(self) -> Element | None:
        first, *more = [*content(self.element), None]
        if len(more) > 1:
            raise InputError("it has more than one definition inside it")
        return first


def content(element: Element) -> Iterator[Element]:
    return (child for child in element if child.tag not in ("label", "attributes"))


def name_of(element: Element) -> str:
    return element.get("name", "").strip()


class Names:
    """One namespace: that of events, or that of parameters."""

    def __init__(self) -> None:
        self.by_name = defaultdict[str, list[Definition]](list)
        self._by_path = defaultdict[str, list[Definition]](list)

    def add(self, definition: Definition) -> None:
        self.by_name[definition.name].append(definition)
        self._by_path[definition.path].append(definition)

    def find(self, name: str, scope: tuple[str, ...]) -> Definition | None:
        """The nearest scope's own, else the public one, else the only one of that name."""
        alike = self.by_name.get(name, ())
        if len(alike) == 1 and "." not in name:
            return alike[0]
        paths = (".".join([*scope[:depth], name]) for depth in range(len(scope), -1, -1))
        found = next(filter(None, map(self._by_path.get, paths)), None)
        public = [definition for definition in alike if definition.public]
        if not found or found[0] in public:
            found = public or list(alike)
        if len(found) > 1:
            places = listing(definition.path for definition in found)
            raise InputError(f"{name!r} is defined more than once: {places}")
        return found[0] if found else None

    def label(self, definition: Definition) -> str:
        """A private name is only qualified where it must be."""
        alone = definition.public or len(self.by_name[definition.name]) == 1
        return definition.name if alone else definition.path


class Definitions:
    def __init__(self, file: cutwise.ModelFile) -> None:
        self.events, self.parameters = Names(), Names()
        self._read: set[Path] = set()
        self._skipped: dict[str, None] = {}
        self._read_file(file, ())
        for other in file.others:
            with located(other.path):
                self._read_file(other, ())
        if self._skipped:
            warn(f"skipping the model's {listing(self._skipped)}. Only its fault trees are read.")

    def _read_file(
        self, file: cutwise.ModelFile, trail: tuple[Path, ...], scope: tuple[str, ...] = ()
    ) -> None:
        path = file.path.resolve()
        if path in trail:
            raise InputError(
                f"the includes form a cycle: {listing(p.name for p in (*trail, path))}"
            )
        if len(trail) > _MOST_FILES:
            raise InputError(f"includes are nested past the limit of {_MOST_FILES} levels")
        if path not in self._read:
            self._read.add(path)
            whole = file.xml.tag in ("opsa-mef", "open-psa")
            self._collect(
                file, list(content(file.xml)) if whole else [file.xml], (*trail, path), scope, True
            )

    def _collect(
        self,
        file: cutwise.ModelFile,
        elements: list[Element],
        trail: tuple[Path, ...],
        scope: tuple[str, ...],
        public: bool,
    ) -> None:
        for element in elements:
            sort, name = element.tag.removeprefix("define-"), name_of(element)
            visible = element.get("role", "public" if public else "private").strip() == "public"
            if sort in (*EVENTS, "parameter") and sort != element.tag:
                if not name:
                    raise InputError(f"a <{element.tag}> has no name")
                names = self.parameters if sort == "parameter" else self.events
                names.add(Definition(sort, name, scope, visible, element))
            elif sort in ("fault-tree", "component", "model-data"):
                inner = scope if sort == "model-data" else (*scope, name)
                self._collect(file, list(content(element)), trail, inner, visible)
            elif sort == "CCF-group":
                for member in element.iterfind("members/*"):
                    self.events.add(
                        Definition("basic-event", name_of(member), scope, visible, element)
                    )
            elif sort == "include":
                target = element.get("file", element.get("href", "")).strip()
                if not target or re.match(r"\w\w+:|//|\\\\", target):
                    raise InputError(f"<include> takes a local file, not {target!r}")
                with located(target):
                    self._read_file(file.beside(target), trail, scope)
            elif words := next((w for w in _SKIPPED if sort in _SKIPPED[w].split()), None):
                self._skipped[words] = None
            else:
                raise InputError(f"<{element.tag}> is not part of the format")
