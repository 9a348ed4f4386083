"""A look at a file's first words, which tells formats apart without parsing them."""

import re

import cutwise

_PROLOGUE = re.compile(r"(?s)\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(\[.*?\])?\s*>")


def xml_root(file: cutwise.ModelFile) -> str | None:
    """The root element's tag, if the file is XML."""
    position = 0
    while skipped := _PROLOGUE.match(file.text, position):
        position = skipped.end()
    tag = re.match(r"<(?:[\w.-]+:)?([\w.-]+)", file.text[position : position + 200])
    return tag[1] if tag else None
