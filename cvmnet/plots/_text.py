"""Preparing text for matplotlib, which reads anything between dollar signs as a formula."""

import re

_FORMULA_MARKUP = re.compile(r"\$|\\[a-z]+")


def escape(text: object) -> str:
    """Return a user's text in a form that matplotlib shows literally, on one line."""
    printable = "".join(character if character.isprintable() else " " for character in str(text))
    return printable.replace("$", r"\$")


def wrap_at_commas(text: str, width: float, separator: str = ", ") -> str:
    """Break the text at its separators, into lines of about `width` visible characters."""
    lines = [""]
    for part in text.split(separator):
        if not lines[-1]:
            lines[-1] = part
        elif len(_FORMULA_MARKUP.sub("", lines[-1] + part)) > width:
            lines.append(part)
        else:
            lines[-1] += separator + part
    return ",\n".join(lines)


def unwrap(text: str) -> str:
    """Join the lines of a label that `wrap_at_commas` has broken."""
    return text.replace(",\n", ", ")
