"""Probabilities over a layered diagram, in which each layer decides one component."""

from collections.abc import Iterable

import numpy as np

import cutwise
from cutwise_plugins.engines.compilation import Array
from cutwise_plugins.engines.sweeps.states import ACCEPTED, REJECTED

Layer = tuple[str | None, Array]
"""A component, and for each state the next state if it fails and if it works.

States 0 and 1 are the verdicts, and the first layer starts in state 2. A step with no component
always works.
"""

BYTES_PER_STATE = 130  # while a layer is being built


def evaluate_layers(
    system: cutwise.System, layers: Iterable[Layer], importance: bool, memory: int
) -> cutwise.Evaluation:
    """Push probability forward. For importance, keep the layers and come back through them."""
    reach, kept, used = np.array([0.0, 0.0, 1.0]), [], 0
    for name, children in layers:
        cutwise.spend(5e-5 + 1e-7 * len(children))
        children[:2] = [[REJECTED], [ACCEPTED]]
        if importance:
            kept.append((name, children, reach))
            used += children.nbytes + reach.nbytes
        if used + BYTES_PER_STATE * len(reach) > memory * 2**20:
            raise cutwise.Declined(f"its states outgrow the memory budget of {memory} MiB")
        p, q = _chances(system, name)
        size = int(children.max()) + 1
        reach = q * np.bincount(children[:, 0], reach, size) + p * np.bincount(
            children[:, 1], reach, size
        )
    fails = float(reach[REJECTED] + reach[2:].sum())
    works = 1 - fails if fails < 0.5 else float(reach[ACCEPTED])  # the smaller has less rounding
    if not importance:
        return cutwise.Evaluation(works, fails)
    birnbaum, if_working = {}, {}
    risk = (np.arange(len(reach)) != ACCEPTED).astype(float)
    hope = 1 - risk
    for name, children, reach in reversed(kept):
        cutwise.checkpoint()
        (p, q), (down, up) = _chances(system, name), children.T
        if name is not None:
            rise = risk[down] - risk[up] if fails < 0.5 else hope[up] - hope[down]
            birnbaum[name], if_working[name] = (
                float((reach * rise).sum()),
                float((reach * risk[up]).sum()),
            )
        risk = q * risk[down] + p * risk[up]
        hope = hope if fails < 0.5 else q * hope[down] + p * hope[up]
    return cutwise.Evaluation(works, fails, birnbaum=birnbaum, if_working=if_working)


def _chances(system: cutwise.System, name: str | None) -> tuple[float, float]:
    return (1.0, 0.0) if name is None else (system.components[name].p, system.components[name].q)
