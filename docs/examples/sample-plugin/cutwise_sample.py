import attrs

import cutwise


@attrs.frozen
class Cheapest(cutwise.InspectionStrategy):
    """Test the cheapest available component."""

    name = "cheapest"
    reverse: bool = False

    def policy(self, system):
        pick = max if self.reverse else min
        return lambda state: pick(state.available, key=lambda c: system.components[c].cost)


@attrs.frozen
class Singles(cutwise.CutsetEnumerator):
    """Single points of failure only, so `compare` will find it incomplete."""

    name = "singles"

    def cutsets(self, system, max_order):
        names = set(system.components)
        return (frozenset({c}) for c in names if not system.works(names - {c}))


@cutwise.hookimpl
def cutwise_inspection_strategies():
    return [Cheapest]


@cutwise.hookimpl
def cutwise_cutset_enumerators():
    return [Singles]
