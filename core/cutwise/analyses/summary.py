"""What was understood of a model."""

from collections.abc import Mapping

import attrs

from cutwise.analyses.constant import constant_note, constant_state
from cutwise.loading.load import Loaded
from cutwise.result import NOT_JSON, Result
from cutwise.systems.base import System
from cutwise.systems.network import Network
from cutwise.systems.risks import WithRisks, bare


@attrs.frozen
class Summary(Result):
    """The fields from `directed` to `islands` are None unless it is a network."""

    system: System = attrs.field(metadata=NOT_JSON)
    kind: str
    reader: str | None
    components: int
    with_probability: int
    with_cost: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    risks: Mapping[str, frozenset[str]]
    directed: bool | None = None
    failing: str | None = None
    terminals: tuple[str, ...] | None = None
    nodes: int | None = None
    edges: int | None = None
    islands: tuple[tuple[str, ...], ...] | None = None
    """The nodes of each connected piece, largest first."""


def summarize(loaded: Loaded, warnings: tuple[str, ...]) -> Summary:
    system, parts = loaded.system, loaded.system.components.values()
    constant = constant_state(system)
    summary = Summary(
        system=system,
        kind=bare(system).kind,
        reader=loaded.reader,
        components=len(parts),
        with_probability=sum(part.p_range is not None for part in parts),
        with_cost=sum(part.cost is not None for part in parts),
        notes=(*loaded.notes, *([] if constant is None else [constant_note(constant)])),
        warnings=warnings,
        risks=system.risks if isinstance(system, WithRisks) else {},
    )
    if not isinstance(system := bare(system), Network):
        return summary
    return attrs.evolve(
        summary,
        directed=system.directed,
        failing=system.failing,
        terminals=system.terminals,
        nodes=len(system.nodes),
        edges=len(system.edges),
        islands=_islands(system),
    )


def _islands(system: Network) -> tuple[tuple[str, ...], ...]:
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(system.nodes)
    graph.add_edges_from((edge.tail, edge.head) for edge in system.edges)
    pieces = (tuple(sorted(piece)) for piece in nx.connected_components(graph))
    return tuple(sorted(pieces, key=len, reverse=True))
