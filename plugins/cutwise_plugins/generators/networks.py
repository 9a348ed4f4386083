"""What generated networks share."""

import random
from typing import Any, Literal

Table = dict[str, Any]
Failing = Literal["edges", "nodes", "both"]


def with_data(
    nodes: list[Table], edges: list[tuple[int, int]], failing: Failing, rng: random.Random
) -> Table:
    """From the first node to the last, with a drawn q and cost for each part that fails."""

    def data(sort: str) -> Table:
        drawn = {"q": round(rng.uniform(0.001, 0.1), 5), "cost": rng.randint(1, 99)}
        return drawn if failing in (sort, "both") else {}

    return {
        "kind": "two-terminal",
        "nodes": [node | data("nodes") for node in nodes],
        "edges": [{"from": a, "to": b} | data("edges") for a, b in edges],
        "source": 0,
        "target": len(nodes) - 1,
        "failing": failing,
    }
