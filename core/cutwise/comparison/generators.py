"""Seeded families of models, named as in `grid:rows=4..6,failing=nodes/edges`."""

import inspect
import random
import re
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any

from cutwise.errors import InputError, located, unknown
from cutwise.extension.options import parse_choice
from cutwise.systems.values import check_size

Table = dict[str, Any]
THESIS_RANGES = ((0.01, 0.99), (0.25, 0.75), (0.5, 0.75), (0.75, 0.99))


def grid(rows: int = 4, columns: int = 0, failing: str = "edges", seed: int = 0) -> Table:
    """A grid from corner to corner. It is square unless `columns` is given."""
    columns = columns or rows
    check_size(2 * rows * columns, "edges")
    edges = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    edges += [(i, i + columns) for i in range((rows - 1) * columns)]
    places = [{"name": i, "pos": (i % columns, -(i // columns))} for i in range(rows * columns)]
    return _network(places, edges, failing, random.Random(seed))


def network(nodes: int = 12, edges: int = 0, failing: str = "edges", seed: int = 0) -> Table:
    """A connected, simple graph: a random tree with more edges added. By default 3 to 2 nodes."""
    rng, edges = random.Random(seed), edges or min(nodes * 3 // 2, nodes * (nodes - 1) // 2)
    check_size(edges, "edges")
    if not 1 <= nodes - 1 <= edges <= nodes * (nodes - 1) // 2:
        raise InputError(f"no connected, simple graph has {nodes} nodes and {edges} edges")
    pairs = {(rng.randrange(i), i) for i in range(1, nodes)}
    while len(pairs) < edges:
        a, b = sorted(rng.sample(range(nodes), 2))
        pairs.add((a, b))
    return _network([{"name": i} for i in range(nodes)], sorted(pairs), failing, rng)


def thesis(n: int = 20, k: int = 0, spread: int = 0, seed: int = 0) -> Table:
    """Tanrıverdi's instances. `spread` is one of his four ranges of p.

    Each component gets a random depth, and a parent from the next smaller depth in use. The thesis
    leaves the greatest depth open, so it is drawn from 1 to n.
    """
    check_size(n, "components")
    if not 1 <= spread <= len(THESIS_RANGES) or n < 1:
        raise InputError("n must be 1 or more, and spread 1, 2, 3 or 4")
    rng = random.Random(f"{n} {k} {spread} {seed}")
    deepest, levels = rng.randint(1, n), dict[int, list[str]]()
    parts: dict[str, Table] = {}
    for name in (f"c{i}" for i in range(1, n + 1)):
        parts[name] = {"p": rng.uniform(*THESIS_RANGES[spread - 1]), "cost": rng.uniform(1, 99)}
        levels.setdefault(rng.randrange(deepest), []).append(name)
    depths = sorted(levels)
    for above, depth in pairwise(depths):
        for name in levels[depth]:
            parts[name]["after"] = [rng.choice(levels[above])]
    return {"kind": "k-out-of-n", "k": k, "components": parts}


def _network(
    nodes: list[Table], edges: list[tuple[int, int]], failing: str, rng: random.Random
) -> Table:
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


GENERATORS: dict[str, Callable[..., Table]] = {"grid": grid, "random": network, "thesis": thesis}


def is_generator(text: str) -> bool:
    return text.partition(":")[0] in GENERATORS


def generate(text: str) -> Iterator[tuple[str, Table]]:
    """Each model that the text names, with a label that names it alone."""
    name, options = parse_choice(text)
    parameters = inspect.signature(GENERATORS[name]).parameters
    with located(text):
        for key in options:
            if key not in parameters:
                raise unknown("option", key, parameters)
        choices = {
            key: _values(key, options[key], p.annotation)
            for key, p in parameters.items()
            if key in options
        }
        for values in product(*choices.values()):
            for given in _completed(name, dict(zip(choices, values, strict=True))):
                settings = ",".join(f"{key}={given[key]}" for key in parameters if key in given)
                yield f"{name}:{settings}".rstrip(":"), GENERATORS[name](**given)


def _completed(name: str, given: Table) -> list[Table]:
    """Unless told otherwise, the thesis tries every k up to n/2 with every range of p."""
    if name != "thesis":
        return [given]
    ks = [given["k"]] if "k" in given else range(1, given.get("n", 20) // 2 + 1)
    spreads = [given["spread"]] if "spread" in given else range(1, len(THESIS_RANGES) + 1)
    return [given | {"k": k, "spread": spread} for k in ks for spread in spreads]


def _values(key: str, text: str, kind: type) -> list[Any]:
    if kind is str:
        return text.split("/")
    values: list[int] = []
    for piece in text.split("/"):
        match = re.fullmatch(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?", piece.strip())
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(f"{key} takes whole numbers, as in 5, 1..10 or 20/40, not {text!r}")
        span = range(int(match[1]), int(match[2] or match[1]) + 1)
        check_size(len(span), f"values of {key}")
        values += span
    return values
