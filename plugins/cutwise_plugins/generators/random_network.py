"""Random networks."""

import random

import attrs

import cutwise
from cutwise import InputError
from cutwise.reading import check_size
from cutwise_plugins.generators.networks import Failing, Table, with_data


@attrs.frozen
class RandomNetwork(cutwise.ModelGenerator):
    """A connected, simple graph: a random tree with more edges, by default 3 to 2 nodes."""

    name = "random"
    nodes: int = 12
    edges: int = 0
    failing: Failing = "edges"
    seed: int = 0

    def generate(self) -> Table:
        rng, nodes = random.Random(self.seed), self.nodes
        edges = self.edges or min(nodes * 3 // 2, nodes * (nodes - 1) // 2)
        check_size(edges, "edges")
        if not 1 <= nodes - 1 <= edges <= nodes * (nodes - 1) // 2:
            raise InputError(f"no connected, simple graph has {nodes} nodes and {edges} edges")
        pairs = {(rng.randrange(i), i) for i in range(1, nodes)}
        while len(pairs) < edges:
            a, b = sorted(rng.sample(range(nodes), 2))
            pairs.add((a, b))
        return with_data([{"name": i} for i in range(nodes)], sorted(pairs), self.failing, rng)


@cutwise.hookimpl
def cutwise_model_generators() -> list[type[RandomNetwork]]:
    return [RandomNetwork]
