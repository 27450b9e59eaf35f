"""What text formats share: a stream of tokens, and character references in their strings."""

import re
from html.entities import name2codepoint

from cvmnet._common.errors import InputError
from cvmnet.io._messages import shown

MAX_DEPTH = 100

_CODES = name2codepoint | {"apos": ord("'")}
_NAMED = {'"': "&quot;", "&": "&amp;", "<": "&lt;", ">": "&gt;"}  # all that igraph decodes


class Tokens:
    """`pattern` passes over space and comments, and has a token or nothing as its group 1."""

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self._text, self._pattern = text, pattern
        self._go_to(0)

    def _go_to(self, place: int) -> None:
        self._matches = self._pattern.finditer(self._text, place)
        self._match = next(self._matches)
        self.next: str = self._match[1]

    def take_all(self, statement: re.Pattern[str]) -> list[str]:
        """The groups of each such statement from here on: a short cut through plain edges."""
        place, found = self._match.start(1), list[str]()
        while match := statement.match(self._text, place):
            found += match.groups()
            place = match.end()
        if found:
            self._go_to(place)
        return found

    def take(self) -> str:
        token = self.next
        if not token:
            raise self.error("more")
        self._match = next(self._matches)
        self.next = self._match[1]
        return token

    def accept(self, *tokens: str) -> bool:
        return self.next in tokens and bool(self.take())

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.error(token)

    @property
    def line(self) -> int:
        return self._text.count("\n", 0, self._match.start(1)) + 1

    def error(self, expected: str) -> InputError:
        if not self.next:
            return InputError(f"it is cut short at line {self.line}; copy or save it again")
        return InputError(
            f"line {self.line} has {shown(self.next)} in place of {expected}; mend it"
        )

    def require_end(self) -> None:
        if self.next:
            raise InputError(f"line {self.line} goes on after the graph; keep one graph in a file")


def _character(match: re.Match[str]) -> str:
    decimal, hexadecimal, name = match.groups()
    code = _CODES.get(name, -1) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    return chr(code) if 0 <= code < 0xD800 or 0xE000 <= code < 0x110000 else match[0]


def unescape(text: str) -> str:
    if "&" not in text:
        return text
    return re.sub(r"&(?:#(\d{1,7})|#[xX]([\da-fA-F]{1,6})|(\w+));", _character, text)


def escape(text: str, characters: str) -> str:
    """Write as references the characters of this regular expression."""
    return re.sub(characters, lambda match: _NAMED.get(match[0], f"&#{ord(match[0])};"), text)
