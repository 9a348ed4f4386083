"""Counts by order, through one big integer.

A method that adds and multiplies counts can carry a whole polynomial as its value at a large power
of two (Kronecker substitution). A set with one more member is then a shift.
"""

from collections.abc import Callable


def by_order(count: Callable[[int, int], int], max_order: int | None) -> dict[int, int]:
    """`count(bits, mask)` shifts by `bits` for each member, and may apply the mask."""
    bits = count(0, -1).bit_length() + 1
    packed = count(bits, -1 if max_order is None else (1 << bits * (max_order + 1)) - 1)
    orders = range(packed.bit_length() // bits + 1)
    return {order: packed >> order * bits & (1 << bits) - 1 for order in orders}
