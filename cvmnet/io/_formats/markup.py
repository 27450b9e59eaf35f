"""What GraphML and GEXF share: a safe walk through XML, and the types of their values.

The walk uses expat directly. ElementTree would hold the whole tree in memory, expand entities, and
refuse the undeclared namespace prefixes that some programs write.
"""

import re
from collections.abc import Callable
from typing import Any, NoReturn
from xml.parsers import expat

from cvmnet._common.errors import InputError
from cvmnet.io._formats.tokens import MAX_DEPTH
from cvmnet.io._source import PREVIEW_LENGTH

XmlAttributes = dict[str, str]

# The characters that XML cannot hold, even as references.
UNWRITABLE = r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"


def root_signature(root: str) -> str:
    """Return a pattern for XML whose first element has this name."""
    prolog_item = r"(?><!--(?s:.*?)-->|<[?!][^<>]*>?|\]>)"  # a comment or a declaration
    return rf"\s*(?>(?:{prolog_item}\s*)*)<(?:[\w.-]+:)?{root}\b"


def _parse_bool(text: str) -> bool:
    return {"true": True, "1": True, "false": False, "0": False}[text.lower()]


def _parse_float(text: str) -> float:
    return float.fromhex(text) if "0x" in text else float(text)  # graph-tool writes hexadecimal


def _parse_floats(text: str) -> list[float]:
    return [_parse_float(part) for part in text.split(",")]


_PARSERS: dict[str, Callable[[str], Any]] = {
    "boolean": _parse_bool,
    **dict.fromkeys(("byte", "short", "int", "integer", "long", "biginteger"), int),
    **dict.fromkeys(("float", "double", "bigdecimal"), _parse_float),
    **{f"vector_{item}": _parse_floats for item in ("short", "int", "long", "float", "double")},
}


def parse_value(text: str, value_type: str) -> Any:
    """Convert text to its declared type. Text that does not fit stays text, or None if empty."""
    if value_type not in _PARSERS:
        return text
    try:
        return _PARSERS[value_type](text.strip())
    except (KeyError, OverflowError, ValueError):
        return text.strip() or None


class XmlReader:
    """A base class that calls `start` and `end` for each element in the root's namespace.

    Elements of other namespaces are skipped with all their content, and so are the elements inside
    one of `TEXT_ELEMENTS`.
    """

    TEXT_ELEMENTS: tuple[str, ...] = ()

    def __init__(self) -> None:
        self._open_tags = [""]
        self._skipped_depth = 0

        self._root_namespace: str | None = None
        # The depth of each open element that declares namespaces, and all prefixes in force there.
        self._scopes: list[tuple[int, dict[str, str]]] = [(0, {})]
        # These two spare most elements the work of resolving their namespace.
        self._local_names: dict[str, str] = {}
        self._remaining_declarations = 0

        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._on_start
        self._parser.EndElementHandler = self._on_end
        self._parser.EntityDeclHandler = lambda *_: self.refuse("declares an XML entity; expand it")

    def start(self, tag: str, parent: str, attributes: XmlAttributes) -> None:
        """Handle the start of an element. Tags come without their prefix."""

    def end(self, tag: str, parent: str) -> None:
        """Handle the end of an element."""

    def skipped(self, tag: str, is_start: bool) -> None:
        """Handle the start or the end of an element that is skipped."""

    def collect_text(self, pieces: list[str] | None) -> None:
        """From here on, append the document's text to this list. None stops that."""
        self._parser.CharacterDataHandler = None if pieces is None else pieces.append

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error that names the current line."""
        raise InputError(f"line {self._parser.CurrentLineNumber} {problem}")

    def parse(self, text: str) -> None:
        """Walk through a whole document."""
        _refuse_external_entities(text)
        self._remaining_declarations = text.count("xmlns")
        try:
            self._parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            raise InputError(f"its XML is broken or cut short ({error}); save it again") from None
        except KeyError as error:  # `start` looked up a required attribute
            self.refuse(f"lacks the attribute {error}; add it")

    def _on_start(self, tag: str, attributes: XmlAttributes) -> None:
        parent = self._open_tags[-1]
        if self._skipped_depth or parent in self.TEXT_ELEMENTS:
            self._skip(tag)
            return
        name = self._local_names.get(tag)
        if name is None or (self._remaining_declarations and "xmlns" in "".join(attributes)):
            name = self._resolve_name(tag, attributes)
        if name is None:
            self._skip(tag)
            return
        if len(self._open_tags) > MAX_DEPTH:
            self.refuse("is nested too deeply; flatten it")
        self._open_tags.append(name)
        self.start(name, parent, attributes)

    def _on_end(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
            self.skipped(tag.rpartition(":")[2], is_start=False)
            return
        name = self._open_tags.pop()
        if self._scopes[-1][0] == len(self._open_tags):
            self._scopes.pop()
            self._local_names.clear()
        self.end(name, self._open_tags[-1])

    def _skip(self, tag: str) -> None:
        self._skipped_depth += 1
        if self._skipped_depth > MAX_DEPTH:
            self.refuse("is nested too deeply; flatten it")
        self.skipped(tag.rpartition(":")[2], is_start=True)

    def _resolve_name(self, tag: str, attributes: XmlAttributes) -> str | None:
        """Return the tag without its prefix, or None if it belongs to another namespace."""
        declarations = {}
        for key, value in attributes.items():
            keyword, _, declared_prefix = key.partition(":")
            if keyword == "xmlns":
                declarations[declared_prefix] = value
        self._remaining_declarations -= len(declarations)
        namespaces = self._scopes[-1][1] | declarations

        prefix, _, name = tag.rpartition(":")
        namespace = namespaces.get(prefix, prefix)
        if self._root_namespace is None:
            self._root_namespace = namespace
        if namespace not in (self._root_namespace, ""):
            return None
        if declarations:
            self._scopes.append((len(self._open_tags), namespaces))
            self._local_names.clear()
        self._local_names[tag] = name
        return name


def _refuse_external_entities(text: str) -> None:
    """An external DTD is never opened, and expat would silently drop references to its entities."""
    preview = text[:PREVIEW_LENGTH]
    if "<!DOCTYPE" not in preview or "<!ENTITY" in preview:
        return
    content = re.sub(r"<!--.*?(-->|\Z)|<!\[CDATA\[.*?(\]\]>|\Z)", "", text, flags=re.DOTALL)
    entity = re.search(r"&(?!(amp|lt|gt|quot|apos);)[^\W\d][\w.-]*;", content)
    if entity:
        raise InputError(f"it uses the outside XML entity {entity[0][:40]}; expand it")
