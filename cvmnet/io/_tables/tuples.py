"""Tuples as Python prints them, such as NetworkX's id (0, 1), whose commas separate no fields."""

import re

_SCALAR = r"""(?:-?[\d.]++(?:e[-+]\d+)?|'[^'"\n]*+'|True|False|None|np\.\w++\([^()"\n]*+\))"""
_FLAT_TUPLE = rf"\({_SCALAR}(?:(?:, ?{_SCALAR})+|,)\)"
_ITEM = rf"(?:{_SCALAR}|{_FLAT_TUPLE})"
# A tuple that makes up a whole field.
_TUPLE_FIELD = rf"(?<![^\s,;|])\({_ITEM}(?:(?:, ?{_ITEM})+|,)\)(?![^\s,;|])"
_TUPLE_IN_FIRST_TWO_FIELDS = re.compile(rf"""\s*(?:[^\s,;|"]+[\s,;|])?{_TUPLE_FIELD}""")
# A line that is one tuple or list, such as ('a', 'b', {'weight': 1}). Its groups are the ends.
_PRINTED_EDGE = re.compile(
    rf"^[ \t]*[(\[]({_ITEM}), ?({_ITEM})(?:, ?(?:{_SCALAR}|\{{.*\}}))*[)\]],?[ \t]*$", re.MULTILINE
)

_SAMPLE_CHARACTERS = 50_000
_SAMPLE_LINES = 200


def quote_tuples(text: str) -> str:
    """Put quotes around the ids that are tuples. If every line is one tuple, split it instead."""
    sample = text[:_SAMPLE_CHARACTERS]
    if "(" not in sample and "[" not in sample:
        return text
    lines = sample.split("\n")[:_SAMPLE_LINES]
    lines = [line for line in lines if line.strip()[:1] not in ("", "#")]
    if lines and all(map(_PRINTED_EDGE.fullmatch, lines)):
        return _PRINTED_EDGE.sub(_edge_as_fields, text)
    if not any(map(_TUPLE_IN_FIRST_TWO_FIELDS.match, lines)):
        return text
    # Quoted text and NetworkX's {edge data} are matched first, so that they stay as they are.
    pattern = rf'"[^"\n]*+"|\{{.*|({_TUPLE_FIELD})'
    return re.sub(pattern, lambda match: f'"{match[1]}"' if match[1] else match[0], text)


def _edge_as_fields(edge: re.Match[str]) -> str:
    source, target = (end.strip("'") for end in edge.groups())
    return f'"{source}"\t"{target}"'
