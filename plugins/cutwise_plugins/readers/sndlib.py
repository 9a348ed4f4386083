"""SNDlib's native text format. Only the topology is read; demands and prices are not."""

import re
from collections import Counter
from typing import Any

import attrs

import cutwise
from cutwise import InputError
from cutwise.reading import brief, located, warn
from cutwise_plugins.readers.graph import Graph

_NODE = re.compile(r"([^\s()]+)(?:\s*\(\s*(?:([^\s()]+)\s+([^\s()]+)\s*)?\))?")
_LINK = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*")
_SECTION = re.compile(r"([A-Z_]+)\s*\(")


@attrs.frozen
class SndLib(cutwise.ModelReader):
    """SNDlib's native text format."""

    name = "sndlib"
    suffixes = (".txt",)

    def recognizes(self, file: cutwise.ModelFile) -> bool | None:
        return is_sndlib(file.text)

    def read(self, file: cutwise.ModelFile) -> dict[str, Any]:
        graph = read_sndlib(file.text, bool(file.setting("directed")))
        return graph.to_model(file.setting("p_from"))


def is_sndlib(text: str) -> bool:
    return "SNDlib native format" in text[:200] or bool(re.search(r"(?m)^[ \t]*LINKS *\(", text))


def read_sndlib(text: str, directed: bool) -> Graph:
    graph, section, closed = Graph(directed=directed), None, set()
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        if not line:
            continue
        with located(f"line {number}"):
            if section not in ("NODES", "LINKS"):
                section = match[1] if (match := _SECTION.fullmatch(line)) else None
            elif line == ")":
                closed.add(section)
                section = None
            elif section == "NODES" and (match := _NODE.fullmatch(line)):
                graph.add_node(match[1], {"pos": match.group(2, 3)})
            elif section == "LINKS" and (match := _LINK.fullmatch(line)):
                graph.add_edge(match[2], match[3], {"name": match[1]})
            else:
                raise InputError(f"cannot read {brief(line)} in the {section} section")
    if len(closed) < 2:
        raise InputError("an SNDlib network needs whole NODES and LINKS sections. Is it cut short?")
    if not directed:
        _merge_directions(graph)
    return graph


def _merge_directions(graph: Graph) -> None:
    arcs = Counter((tail, head) for tail, head, _ in graph.edges if tail != head)
    paired = sum(min(count, arcs[head, tail]) for (tail, head), count in arcs.items())
    if not paired:
        return
    if paired < arcs.total():
        warn(
            f"{paired // 2} of the links are also listed in the opposite direction. Each listing "
            "counts as a separate, parallel link. Pass --directed if they are one-way."
        )
        return
    kept, awaited = [], Counter[tuple[str, str]]()
    for tail, head, data in graph.edges:
        if awaited[tail, head] and tail != head:
            awaited[tail, head] -= 1
        else:
            awaited[head, tail] += 1
            kept.append((tail, head, data))
    warn(
        f"every link is listed in both directions, so the {len(graph.edges)} listings were read as "
        f"{len(kept)} two-way links. Pass --directed to keep the directions apart."
    )
    graph.edges = kept


@cutwise.hookimpl
def cutwise_model_readers() -> list[type[SndLib]]:
    return [SndLib]
