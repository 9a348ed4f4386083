"""What every graph file boils down to, and how it becomes a model."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs

from cutwise import InputError
from cutwise.reading import as_name, located, parse_number, unknown, warn

Attributes = Mapping[str, Any]
GRAPH_DATA = ("p", "q", "mtbf", "mttr", "cost", "after")
_LIKE_A_CHANCE = re.compile(r"P|Q|(?i:(un)?(availability|reliability)|.*probability|prob)")
_COORDINATES = (("Longitude", "Latitude"), ("longitude", "latitude"), ("lon", "lat"), ("x", "y"))


@attrs.define
class Graph:
    """Nodes by id and edges between ids, each with whatever attributes the file gave."""

    directed: bool = False
    nodes: dict[str, Attributes] = attrs.field(factory=dict)
    edges: list[tuple[str, str, Attributes]] = attrs.field(factory=list)

    def add_node(self, identifier: object, attributes: Attributes) -> None:
        key = as_name(identifier, "a node's id")
        if key in self.nodes:
            raise InputError(f"two nodes have the id {key!r}")
        self.nodes[key] = attributes

    def add_edge(self, source: object, target: object, attributes: Attributes) -> None:
        ends = as_name(source, "an edge's source"), as_name(target, "an edge's target")
        self.edges.append((*ends, attributes))

    def to_model(self, p_from: str | None) -> dict[str, Any]:
        everything = [*self.nodes.values(), *(edge[2] for edge in self.edges)]
        present = sorted({key for attributes in everything for key in attributes})
        if p_from is None:
            for key in (key for key in present if _LIKE_A_CHANCE.fullmatch(key)):
                warn(f"the attribute {key!r} is not read. If it holds p, pass --p-from.")
        else:
            if p_from not in present:
                with located("--p-from"):
                    raise unknown("attribute", p_from, present)
            if lacking := _partly_lacking(p_from, [edge[2] for edge in self.edges]):
                warn(f"{lacking} of the edges have no {p_from!r}, so the default applies to them")
        names, nodes, edges = self._names(), [], []
        axes = next(
            (a for a in _COORDINATES if any(a[0] in data for data in self.nodes.values())), None
        )
        for key, data in self.nodes.items():
            with located(f"node {names[key]!r}"):
                position = [data.get(axis) for axis in axes] if axes else data.get("pos")
                node = {"name": names[key], "pos": _point(position), **_demand(data)}
                nodes.append(node | _data(data, p_from))
        for source, target, data in self.edges:
            for end in (source, target):
                if end not in names:
                    raise InputError(f"an edge ends at the id {end!r}, which no node has")
            edge = {"from": names[source], "to": names[target]}
            with located(f"edge {names[source]}-{names[target]}"):
                edges.append(edge | _data(data, p_from, "length"))
        given = Counter(str(data["name"]) for _, _, data in self.edges if data.get("name"))
        for edge, (_, _, data) in zip(edges, self.edges, strict=True):
            if given[name := str(data.get("name"))] == 1 and data.get("name"):
                edge["name"] = name
        return {"nodes": nodes, "edges": edges, "directed": self.directed}

    def _names(self) -> dict[str, str]:
        """A node is named by its label, or label#id where labels repeat."""
        labels = {
            key: str(data.get("label", data.get("name", key))).strip() or key
            for key, data in self.nodes.items()
        }
        uses = Counter(labels.values())
        names = {key: f"{text}#{key}" if uses[text] > 1 else text for key, text in labels.items()}
        for name, count in Counter(names.values()).items():
            if count > 1:
                raise InputError(f"two nodes would both be named {name!r}. Change one label.")
        return names


def _partly_lacking(key: str, tables: list[Attributes]) -> int:
    lacking = sum(key not in table for table in tables)
    return lacking if lacking < len(tables) else 0


def _data(attributes: Attributes, p_from: str | None, *more: str) -> dict[str, Any]:
    data = {key: attributes[key] for key in (*GRAPH_DATA, *more) if key in attributes}
    if p_from is not None:
        data = {key: data[key] for key in data if key not in ("p", "q", "mtbf", "mttr")}
        data |= {"p": attributes[p_from]} if p_from in attributes else {}
    for key, value in data.items():
        if key != "after" and isinstance(value, str):
            with located(key):
                data[key] = parse_number(value)
    return data


def _demand(attributes: Attributes) -> dict[str, float]:
    """In a flow network's attributes, a negative demand is a supply."""
    try:
        return {"demand": max(0.0, float(attributes["demand"]))}
    except (KeyError, TypeError, ValueError):
        return {}


def _point(position: Any) -> tuple[float, float] | None:
    """Coordinates only serve the drawing, so unusable ones are left out."""
    try:
        x, y = position
        return float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return None
