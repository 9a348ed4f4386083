"""Finds a table's header, and gives each column its role."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import attrs

from cutwise import InputError
from cutwise.reading import listing, unknown, warn
from cutwise_plugins.readers.tables.cells import Cell, Row
from cutwise_plugins.readers.tables.titles import ROLES, Title, parse_title

TEXT = ("from", "to", "name", "after", "direction", "group", "needed", "risks")
_CHANCES = ("p", "q", "low", "high", "mtbf", "mttr", "rate")
_DIRECTIONS = {"directed": True, "oneway": True, "undirected": False, "twoway": False}
_DIRECTIONS |= dict.fromkeys(("mutual", "both", "bidirectional"), False)
_RATINGS = {"", "yes", "no", "y", "n", "none", "low", "medium", "high", "very high", "critical"}
_TITLE_ROWS = 30


class Wishes(NamedTuple):
    """What the user, and the model that the table is for, say about its columns."""

    columns: Mapping[str, str]  # by role, a title
    kind: str | None
    votes: bool  # whether --k or --threshold gives the structure


@attrs.define
class Header:
    titles: list[Title]
    places: dict[str, int] = attrs.field(factory=dict)  # by role

    @property
    def lists_edges(self) -> bool:
        return "from" in self.places

    def title(self, role: str) -> Title:
        return self.titles[self.places[role]]

    def cell(self, role: str, cells: list[Cell]) -> Cell:
        return cells[self.places[role]] if self.places[role] < len(cells) else ""


def is_one_way(cell: Cell) -> bool | None:
    return _DIRECTIONS.get(re.sub(r"\W", "", str(cell).casefold()))


def find_header(rows: Iterator[Row], wishes: Wishes) -> tuple[list[Title], list[str | None]] | None:
    """The titles of the first row that names both ends of a link, or a component."""
    for role in wishes.columns:
        if role not in ROLES:
            raise unknown("role for --column", role, ROLES)
    filled = (cells for _, cells in rows if any(cell != "" for cell in cells))
    for cells in islice(filled, _TITLE_ROWS):
        titles = [parse_title(str(cell)) for cell in cells]
        roles = _roles(titles, wishes)
        sites = "site" in roles and len(set(roles) - {None}) > 1  # alone, it may be a title
        if {"from", "to"} <= set(roles) or "name" in roles or sites or _lists_risks(roles):
            return titles, roles
    return None


def _lists_risks(roles: list[str | None]) -> bool:
    return "risks" in roles and not set(_CHANCES).isdisjoint(roles)


def _roles(titles: list[Title], wishes: Wishes) -> list[str | None]:
    roles, words = [title.role for title in titles], [title.word for title in titles]
    for place, word in enumerate(words):
        if word.endswith("1") and f"{word[:-1]}0" in words and roles[place] == "from":
            roles[place] = "to"  # counted from zero
        of_risks = "risks" in roles and {"from", "name", "site"}.isdisjoint(roles)
        if word in ("probability", "prob") and (wishes.kind == "fault-tree" or of_risks):
            roles[place] = "q"
    chosen = {}
    for role, text in wishes.columns.items():
        exact = [place for place, title in enumerate(titles) if title.text == text.strip()]
        alike = [place for place, word in enumerate(words) if word == parse_title(text).word]
        if exact or alike:
            chosen[(exact or alike)[0]] = role
    replaced = {*chosen.values(), *(_CHANCES if {"p", "q"} & set(chosen.values()) else ())}
    return [chosen.get(i, None if role in replaced else role) for i, role in enumerate(roles)]


def place_columns(
    titles: list[Title], roles: list[str | None], body: list[Row], wishes: Wishes
) -> Header:
    """Also takes a row of units off the top of `body`."""
    header, edges = Header(titles), {"from", "to"} <= set(roles)
    if not edges and "name" not in roles:
        roles[roles.index("site" if "site" in roles else "risks")] = "name"
    unused = {"site", "weight", "group", "needed", "demand", "x", "y"}
    if not edges:
        unused = {"site", "from", "to", "direction"} | (set() if "rate" in roles else {"length"})
        if wishes.votes or wishes.kind or not {"group", "needed"} <= set(roles):
            unused |= {"group", "needed"}
        if wishes.votes or wishes.kind not in (None, "network") or "needed" not in unused:
            unused |= {"demand", "x", "y"}
    if {"p", "q", "low", "mtbf"} & set(roles) and ("mtbf" in roles or "mttr" not in roles):
        unused.add("rate")
    if {"p", "q", "low"} & set(roles) and not ("mttr" in roles and {"mtbf", "rate"} & set(roles)):
        unused |= {"mtbf", "mttr"}
    # A column's own name wins over a synonym, so `id` may stand beside `name`.
    for place in sorted(range(len(titles)), key=lambda i: titles[i].word != roles[i]):
        role = roles[place]
        if role is None or role in unused:
            continue
        if role not in header.places:
            header.places[role] = place
        elif role in (*_CHANCES, "from", "to", "cost", "weight", "after", "length") or (
            titles[place].word == header.title(role).word
        ):
            both = f"{header.title(role).text!r} and {titles[place].text!r}"
            raise InputError(
                f"the columns {both} both give {role}. Choose with --column {role}=TITLE."
            )
    if body and _gives_units(header, body[0][1]):
        for place, cell in enumerate(body.pop(0)[1][: len(titles)]):
            if unit := str(cell).strip("()[] -"):
                titles[place] = parse_title(f"{titles[place].text} ({unit})")
    if "direction" in header.places:
        cells = [header.cell("direction", cells) for _, cells in body]
        if all(is_one_way(cell) is None for cell in cells):  # a type of cable, say
            del header.places["direction"]
    if "risks" in header.places and "risks" not in wishes.columns:
        words = {str(header.cell("risks", cells)).casefold() for _, cells in body}
        if words <= _RATINGS:
            del header.places["risks"]
    _announce(header, wishes)
    return header


def _gives_units(header: Header, cells: list[Cell]) -> bool:
    keys = [header.cell(role, cells) for role in ("from", "to", "name") if role in header.places]
    figures = [header.cell(role, cells) for role in header.places if role not in TEXT]
    return (
        all(str(cell).strip("()[] -").casefold() in ("", "unit", "units", "text") for cell in keys)
        and all(isinstance(c, str) and not re.fullmatch(r"[-+.,\d ]+%?(?<!^-)", c) for c in figures)
        and any(figures)
    )


def _announce(header: Header, wishes: Wishes) -> None:
    used = set(header.places.values())
    if ignored := [t.text for place, t in enumerate(header.titles) if t.text and place not in used]:
        warn(f"ignoring the columns {listing(map(repr, ignored))}. --column ROLE=TITLE reads one.")
    guessed = {role: header.title(role) for role in header.places if role not in wishes.columns}
    if header.lists_edges and (cost := guessed.get("cost")) and cost.word == "cost" != cost.text:
        warn(f"the column {cost.text!r} is read as the cost of testing a link")
    if (chance := guessed.get("q")) and chance.word in ("probability", "prob"):
        warn(f"the column {chance.text!r} is read as each event's probability of failing")
