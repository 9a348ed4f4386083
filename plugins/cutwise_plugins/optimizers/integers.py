"""Floats as exact integers, for methods in which rounding would change the structure."""

import cutwise


def as_integers(values: cutwise.Weights) -> tuple[dict[str, int], int]:
    """The values over a common denominator, and that denominator."""
    ratios = {name: float(value).as_integer_ratio() for name, value in values.items()}
    scale = max(below for _, below in ratios.values())  # they are all powers of two
    return {name: above * (scale // below) for name, (above, below) in ratios.items()}, scale
