"""The model generator family."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

import attrs


@attrs.frozen
class ModelGenerator:
    """A family of models for `compare`. Its fields are its options, and equal ones repeat."""

    family: ClassVar[str] = "generator"
    name: ClassVar[str]
    requires: ClassVar[tuple[str, ...]] = ()
    """Modules it imports on use. If one is missing, the generator is listed as broken."""

    def generate(self) -> Mapping[str, Any]:
        """The table that a native model file would hold."""
        raise NotImplementedError

    def variants(self) -> Iterable[Self]:
        """The generators that this one stands for, if it leaves an option open."""
        return [self]
