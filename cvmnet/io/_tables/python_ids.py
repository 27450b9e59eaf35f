"""Tuples as Python prints them, whose commas and spaces separate no fields."""

import re

_ATOM = r"""(?:-?[\d.]++(?:e[-+]\d+)?|'[^'"\n]*+'|True|False|None|np\.\w++\([^()"\n]*+\))"""
_FLAT = rf"\({_ATOM}(?:(?:, ?{_ATOM})+|,)\)"
_ITEM = rf"(?:{_ATOM}|{_FLAT})"
_TUPLE = rf"(?<![^\s,;|])\({_ITEM}(?:(?:, ?{_ITEM})+|,)\)(?![^\s,;|])"
_EDGE = re.compile(
    rf"^[ \t]*[(\[]({_ITEM}), ?({_ITEM})(?:, ?(?:{_ATOM}|\{{.*\}}))*[)\]],?[ \t]*$", re.MULTILINE
)


def as_fields(text: str) -> str:
    """With quotes around NetworkX's ids, such as (0, 1). A line that is one tuple is an edge."""
    top = text[:50_000]
    if "(" not in top and "[" not in top:
        return text
    lines = [line for line in top.split("\n")[:200] if line.strip()[:1] not in ("", "#")]
    if lines and all(map(_EDGE.fullmatch, lines)):
        return _EDGE.sub(lambda m: "\t".join('"' + x.strip("'") + '"' for x in m.groups()), text)
    if not any(re.match(rf"""\s*(?:[^\s,;|"]+[\s,;|])?{_TUPLE}""", line) for line in lines):
        return text
    untouched = r'"[^"\n]*+"|\{.*'
    return re.sub(f"{untouched}|({_TUPLE})", lambda m: f'"{m[1]}"' if m[1] else m[0], text)
