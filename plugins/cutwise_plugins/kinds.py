"""Registers the kinds of system that come with cutwise."""

import cutwise


@cutwise.hookimpl
def cutwise_system_kinds() -> list[type[cutwise.System]]:
    return [
        cutwise.TwoTerminal,
        cutwise.Rooted,
        cutwise.AllTerminal,
        cutwise.KTerminal,
        cutwise.AnyPair,
        cutwise.Hamiltonian,
        cutwise.Matching,
        cutwise.Survivability,
        cutwise.Covering,
        cutwise.Matroid,
        cutwise.KOutOfN,
        cutwise.Threshold,
        cutwise.PathSets,
        cutwise.CutSets,
        cutwise.AnyOf,
        cutwise.AllOf,
        cutwise.FaultTree,
    ]
