"""Systems that never work or never fail, which no algorithm is asked about."""

from collections.abc import Mapping

from cutwise.errors import InputError, listing
from cutwise.systems.base import System

NEVER_WORKS = "The system never works, even when every component does."
NEVER_FAILS = "The system never fails, even when every component has failed."


def constant_state(system: System) -> bool | None:
    """True if the system never fails, False if it never works, else None."""
    if not system.coherent:
        return None  # two states do not tell
    if system.works(()):
        return True
    return None if system.works(system.components) else False


def constant_note(works: bool) -> str:
    return NEVER_FAILS if works else NEVER_WORKS


def check_coherent(system: System, what: str) -> None:
    if not system.coherent:
        raise InputError(
            f"the tree is not coherent: a failure can prevent its top event, so it has no {what}."
        )


def independence_notes(system: System) -> tuple[str, ...]:
    return ("This assumes independence, so it ignores `joint`.",) if system.joint else ()


def known_notes(known: Mapping[str, bool] | None) -> tuple[str, ...]:
    states = [f"{name} {'up' if works else 'down'}" for name, works in (known or {}).items()]
    return (f"This is with {listing(states)}.",) if states else ()
