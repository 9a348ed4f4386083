"""What a model is."""

from cutwise.analyses.summary import Summary
from cutwise.errors import listing, members
from cutwise.report.figures import count
from cutwise.report.sections.parts import abridged
from cutwise.report.terminal import View, heading, indented, notes, table
from cutwise.systems.base import System
from cutwise.systems.connectivity import Supplied, TwoTerminal
from cutwise.systems.network import Network
from cutwise.systems.risks import WithRisks
from cutwise.systems.voting import KOutOfN


def subject(system: System) -> str:
    if isinstance(system, WithRisks):
        return f"{subject(system.base)}, with {count(len(system.risks), 'shared risk')}"
    text = f"{system.kind} system of {count(len(system.components), 'component')}"
    if isinstance(system, Network):
        text = f"{'directed' if system.directed else 'undirected'} {text}"
    if isinstance(system, Supplied):
        several = f"any of {len(system.sources):,} sources"
        text += f", from {' or '.join(system.sources) if len(system.sources) <= 3 else several}"
    if isinstance(system, TwoTerminal):
        text += f" to {system.target}"
    if isinstance(system, Network) and system.failing != "edges":
        text += ", where nodes fail too" if system.edges_fail else ", where nodes fail"
    if isinstance(system, KOutOfN):
        text += f", {system.k} of which must work"
    return text


def view(result: Summary) -> View:
    facts = {
        "with a probability": f"{result.with_probability:,}",
        "with a test cost": f"{result.with_cost:,}",
    }
    if result.islands and result.terminals is not None:
        everywhere = len(result.terminals) == result.nodes
        apart = [members(island, 4) for island in result.islands[1:]]
        facts |= {
            "nodes": f"{result.nodes:,}",
            "links": f"{result.edges:,}",
            "terminals": "every node" if everywhere else listing(result.terminals),
            "islands": f"{len(apart) + 1:,}; apart are {listing(apart, 4)}" if apart else "1",
        }
    lines: View = [heading(subject(result.system), result.reader), table(("", ""), facts.items())]
    if result.risks:
        rows = [(name, listing(sorted(fails), 6)) for name, fails in result.risks.items()]
        lines += abridged("Shared risks", ("risk", "takes down"), rows, "--json")
    if result.notes or result.warnings:
        lines += ["", heading("How it was read"), *map(indented, result.notes)]
    return lines + notes(result.warnings)
