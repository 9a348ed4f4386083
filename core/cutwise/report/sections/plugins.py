"""What is installed."""

from cutwise.extension.hooks import BASES, FAMILIES
from cutwise.extension.inventory import PluginInfo, PluginsResult
from cutwise.report.terminal import View, heading, indented, notes, table


def _summary(info: PluginInfo) -> str:
    applies = {
        info.distribution: info.distribution != "cutwise",
        "disabled": info.disabled,
        "name claimed twice": info.contested,
    }
    marks = [mark for mark in applies if applies[mark]]
    return info.summary + (f" ({', '.join(marks)})" if marks else "")


def view(result: PluginsResult) -> View:
    lines: View = []
    for family, base in BASES.items():
        rows = [
            (info.name, _summary(info)) for info in result.everything() if info.family == family
        ]
        lines += (
            [
                heading("Kind of System" if family == "kind" else base.__name__),
                table(("", ""), rows),
                "",
            ]
            if rows
            else []
        )
    if result.broken:
        lines.append(heading("Broken"))
        lines += notes(f"{b.name}, from {b.distribution}: {b.cause}" for b in result.broken)
        lines.append("")
    return [*lines, "`cutwise plugins show NAME` describes one."]


def _standing(info: PluginInfo) -> str:
    if info.family not in FAMILIES:
        return ""
    return "never picks it" if info.rank is None else f"rank {info.rank}"


def detail_view(result: PluginsResult) -> View:
    lines: View = []
    for info in result.everything():
        facts = {
            "accepts": info.accepts,
            "suffixes": " ".join(info.suffixes),
            "source": info.reference,
            "distribution": f"{info.distribution} {info.version}",
            "auto": _standing(info),
            "state": "disabled in the config" if info.disabled else "",
        }
        if lines:
            lines.append("")
        lines += [heading(info.name, info.family), indented(info.description)]
        lines += ["", table(("", ""), [pair for pair in facts.items() if pair[1]])]
        if info.options:
            rows = [(name, option.type, option.default) for name, option in info.options.items()]
            lines += ["", table(("option", "takes", "default"), rows)]
    return lines
