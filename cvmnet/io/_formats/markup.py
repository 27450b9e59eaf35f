"""What GraphML and GEXF share: a safe walk through XML, on expat."""

import re
from collections.abc import Callable
from typing import Any, NoReturn
from xml.parsers import expat

from cvmnet._common.errors import InputError
from cvmnet.io._formats.tokens import MAX_DEPTH

Given = dict[str, str]

# What XML cannot hold even as a reference.
UNWRITABLE = r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"


def starts_with(root: str) -> str:
    """A pattern for XML whose first element has this name."""
    return rf"\s*(?>(?:(?><!--(?s:.*?)-->|<[?!][^<>]*>?|\]>)\s*)*)<(?:[\w.-]+:)?{root}\b"


def _real(text: str) -> float:
    return float.fromhex(text) if "0x" in text else float(text)  # graph-tool writes hexadecimal


def _reals(text: str) -> list[float]:
    return [_real(part) for part in text.split(",")]


_PARSERS: dict[str, Callable[[str], Any]] = {
    "boolean": lambda text: {"true": True, "1": True, "false": False, "0": False}[text.lower()],
    **dict.fromkeys(("byte", "short", "int", "integer", "long", "biginteger"), int),
    **dict.fromkeys(("float", "double", "bigdecimal"), _real),
    **{f"vector_{kind}": _reals for kind in ("short", "int", "long", "float", "double")},
}


def typed(text: str, value_type: str) -> Any:
    if value_type not in _PARSERS:
        return text
    try:
        return _PARSERS[value_type](text.strip())
    except (KeyError, OverflowError, ValueError):
        return text.strip() or None


class Walk:
    """Calls `start` and `end` for the elements of the root's namespace, with their parent's name.

    Those of another namespace, and all within them or within an `OPAQUE` one, are passed over.
    expat's own namespaces would refuse the undeclared prefixes that some programs write.
    """

    OPAQUE: tuple[str, ...] = ()

    def __init__(self) -> None:
        self._open = [""]
        self._scopes: list[tuple[int, dict[str, str]]] = [(0, {})]
        self._ours: str | None = None
        self._plain: dict[str, str] = {}  # the local name of each tag that is ours in this scope
        self._skipped = 0
        self._declarations = 0  # of namespaces, that may still come
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.EntityDeclHandler = lambda *_: self.refuse("declares an XML entity; expand it")

    def start(self, tag: str, parent: str, given: Given) -> None: ...

    def end(self, tag: str, parent: str) -> None: ...

    def passing(self, tag: str, opens: bool) -> None:
        """Hears of each element that is passed over."""

    def collect(self, text: list[str] | None) -> None:
        """Add the text from here on to this list."""
        self._parser.CharacterDataHandler = None if text is None else text.append

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"line {self._parser.CurrentLineNumber} {problem}")

    def parse(self, text: str) -> None:
        # With an outside DTD, which is never opened, expat would drop such a reference in silence.
        if "<!DOCTYPE" in text[:50_000] and "<!ENTITY" not in text[:50_000]:
            content = re.sub(r"<!--.*?(-->|\Z)|<!\[CDATA\[.*?(\]\]>|\Z)", "", text, flags=re.DOTALL)
            if entity := re.search(r"&(?!(amp|lt|gt|quot|apos);)[^\W\d][\w.-]*;", content):
                raise InputError(f"it uses the outside XML entity {entity[0][:40]}; expand it")
        self._declarations = text.count("xmlns")
        try:
            self._parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            raise InputError(f"its XML is broken or cut short ({error}); save it again") from None
        except KeyError as error:
            self.refuse(f"lacks the attribute {error}; add it")

    def _start(self, tag: str, given: Given) -> None:
        parent = self._open[-1]
        if self._skipped or parent in self.OPAQUE:
            return self._skip(tag)
        local = self._plain.get(tag)
        if local is None or (self._declarations and "xmlns" in "".join(given)):
            local = self._local_name(tag, given)
        if local is None:
            return self._skip(tag)
        if len(self._open) > MAX_DEPTH:
            self.refuse("is nested too deeply; flatten it")
        self._open.append(local)
        return self.start(local, parent, given)

    def _skip(self, tag: str) -> None:
        self._skipped += 1
        if self._skipped > MAX_DEPTH:
            self.refuse("is nested too deeply; flatten it")
        self.passing(tag.rpartition(":")[2], True)

    def _local_name(self, tag: str, given: Given) -> str | None:
        declared = {key[6:]: uri for key, uri in given.items() if key.partition(":")[0] == "xmlns"}
        self._declarations -= len(declared)
        scope, (prefix, _, local) = self._scopes[-1][1] | declared, tag.rpartition(":")
        namespace = scope.get(prefix, prefix)
        self._ours = namespace if self._ours is None else self._ours
        if namespace not in (self._ours, ""):
            return None
        if declared:
            self._scopes.append((len(self._open), scope))
            self._plain.clear()
        self._plain[tag] = local
        return local

    def _end(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
            return self.passing(tag.rpartition(":")[2], False)
        local = self._open.pop()
        if self._scopes[-1][0] == len(self._open):
            self._scopes.pop()
            self._plain.clear()
        return self.end(local, self._open[-1])
