"""What a column's title means: its role, and its unit."""

import re
import unicodedata
from typing import NamedTuple

from cutwise import InputError

_SYNONYMS = {
    "name": "name component componentname part item id componentid label tag link linkname "
    "linkid edge edgename edgeid equipment",
    "site": "site sitename siteid node nodename nodeid bus busid busname busnumber station "
    "substation location city junction event eventname eventid basicevent asset assetid assetname "
    "partname partid unitname equipmentid equipmentname device member element",
    "p": "p reliability availability probability prob pwork pworking pup workingprobability "
    "avail uptime",
    "q": "q unreliability unavailability failureprobability probabilityoffailure pfail pfailure "
    "failprob failureprob pof pfd unavail outageprobability forcedoutagerate",
    "low": "low plow pmin min lower lowerbound",
    "high": "high phigh pmax max upper upperbound",
    "mtbf": "mtbf mttf meantimebetweenfailures meantimetofailure",
    "mttr": "mttr mdt meantimetorepair repairtime meanrepairtime timetorepair meandowntime "
    "outageduration restorationtime repairduration meantimetorestore",
    "rate": "rate failurerate lambda λ fit fits fitrate faultrate outagerate failures faults "
    "outages cuts breaks breakrate cutrate failurefrequency failrate",
    "cost": "cost testcost inspectioncost",
    "weight": "weight votes",
    "after": "after predecessor predecessors requires dependson prerequisite prerequisites",
    "length": "length distance dist km linelength routelength",
    "direction": "type direction directed edgetype",
    "group": "group subsystem block stage redundancygroup groupname section function train",
    "needed": "needed required k need minimum minrequired numberrequired numberneeded "
    "unitsrequired unitsneeded quantityrequired qtyrequired minimumrequired minneeded mustwork "
    "koon koutofn voting requiredingroup howmanyneeded",
    "demand": "demand load customers",
    "x": "x lon long lng longitude easting",
    "y": "y lat latitude northing",
    "risks": "risks risk srlg srlgs duct ducts sharedwith sharedrisk sharedrisks riskgroup",
}
_ROLES = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
ROLES = ("from", "to", *(role for role in _SYNONYMS if role != "site"))
_PLACE = (
    "(?:bus|node|site|substation|station|endpoint|end|point|location|city|vertex|terminal|"
    "junction|router|pop|device|host|side|id|name|number|no)"
)
_ENDS = {
    "from": ("from|source|src|tail|start|origin|upstream|sending|first|local|u", "a|0|1|i|f"),
    "to": (
        "to|target|dst|destination|dest|head|end|downstream|receiving|second|remote|v",
        "b|z|2|j|t",
    ),
}
_HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "second": 1 / 3600, "min": 1 / 60, "minute": 1 / 60}
_HOURS |= {"h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24, "week": 168, "wk": 168, "month": 730}
_HOURS |= dict.fromkeys(("y", "yr", "year", "a", "annum"), 8760)
_KILOMETRES = {"km": 1, "kilometre": 1, "kilometer": 1, "m": 1e-3, "metre": 1e-3, "meter": 1e-3}
_KILOMETRES |= {"mi": 1.609344, "mile": 1.609344, "ft": 3.048e-4, "feet": 3.048e-4}
_POWERS = dict.fromkeys(("", "-", "0-1", "0..1", "fraction", "p", "q", "up", "works", "working"), 0)
_POWERS |= {
    "pu": 0,
    "p.u.": 0,
    "%": -2,
    "percent": -2,
    "pct": -2,
    "‰": -3,
    "per mille": -3,
    "ppm": -6,
}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_TRAILING = "|".join([*_HOURS, *_KILOMETRES, "fit", "percent", "pct", "ppm"])
_UNIT_LAST = re.compile(rf"(.*?)[ _,]+(?:in[ _])?((?:{_TRAILING})s?)")
_MEASURED = ("mtbf", "mttr", "rate", "length", "p", "q")


class Title(NamedTuple):
    text: str
    word: str
    unit: str

    @property
    def role(self) -> str | None:
        if self.word in _ROLES:
            return _ROLES[self.word]
        for role, (words, letters) in _ENDS.items():
            marked = f"{_PLACE}+(?:{letters}){_PLACE}*|(?:{letters}){_PLACE}+"
            if re.fullmatch(f"{_PLACE}*(?:{words}){_PLACE}*|{marked}", self.word[:40]):
                return role
        return None


def parse_title(text: str) -> Title:
    """`MTBF (hours)` is the word "mtbf" with the unit "hours"."""
    title = unicodedata.normalize("NFKC", text).casefold()[:200].strip()
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]|(%)|[ _,]+(per[ _].*)|(/.*)", title)
    unit, rest = "", title
    if match:
        unit = next(group for group in match.groups() if group is not None).strip()
        rest = title[: match.start()] + title[match.end() :]
    elif (trailing := _UNIT_LAST.fullmatch(title)) and _ROLES.get(
        _compact(trailing[1])
    ) in _MEASURED:
        rest, unit = trailing[1], trailing[2]
    word = _compact(rest)
    if word in ("p", "prob", "probability") and re.match("fail|down", unit):
        word, unit = "q", ""
    if word.startswith("fit") and word in _ROLES:
        unit = f"fit {unit}".strip() if "/" not in unit or "km" in unit else "fit"
    return Title(text, word, "km" if word == "km" else unit)


def _compact(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def power_of(unit: str) -> int:
    """The power of ten that a probability's unit stands for."""
    if unit not in _POWERS:
        raise InputError(f"cannot turn {unit!r} into a probability. Use a fraction, % or ppm.")
    return _POWERS[unit]


def hours_in(unit: str) -> float:
    if size := _HOURS.get(unit) or _HOURS.get(unit.rstrip(".").removesuffix("s")):
        return size
    raise InputError(f"{unit!r} is not a unit of time. Use hours, days or years.")


def kilometres_in(unit: str) -> float:
    if size := _KILOMETRES.get(unit) or _KILOMETRES.get(unit.removesuffix("s")):
        return size
    raise InputError(f"{unit!r} is not a unit of length. Use km, m or miles.")


class RateUnit(NamedTuple):
    """A rate counts failures in so many hours, and perhaps over so many kilometres."""

    hours: float
    kilometres: float | None


def rate_unit(unit: str) -> RateUnit:
    """Such as `1/yr`, `FIT`, `per 100 km per year` or `failures/10^6 h`."""
    text = re.sub(r"(\^|\*\*)?[-\u2212]1\b(?!\d)", "", re.sub(r"10\^([0-9]+)", r"1e\1", unit))
    text = re.sub(r"(?<=\d)[, ](?=\d{3})", "", text.replace("fpmh", "million h"))
    hours, kilometres, multiple = None, None, 1.0
    for token in re.findall(r"[0-9]+(?:\.[0-9]+)?(?:e\+?[0-9]{1,2})?|[^\W\d_]+", text):
        word = token if token in _HOURS else token.removesuffix("s")
        if token[0].isdigit() or word in _MULTIPLES:
            multiple *= _MULTIPLES.get(word) or float(token)
        elif word == "fit":
            hours = 1e9
        elif word in _HOURS and hours is None:
            hours, multiple = multiple * _HOURS[word], 1.0
        elif word in _KILOMETRES and kilometres is None:
            kilometres, multiple = multiple * _KILOMETRES[word], 1.0
        elif word not in ("per", "failure", "f", "fault", "outage", "occ", "event", "cut", "break"):
            hours = None
            break
    if not hours or multiple != 1 or kilometres == 0:
        raise InputError(f"cannot read {unit!r} as a rate. Use 1/h, 1/year, FIT or 1/km/year.")
    return RateUnit(hours, kilometres)
