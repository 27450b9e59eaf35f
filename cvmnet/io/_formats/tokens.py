"""What several text formats share: a stream of tokens, and character references such as &amp;."""

import re
from html.entities import name2codepoint

from cvmnet._common.errors import InputError
from cvmnet.io._messages import quote

# How deeply a file may be nested. This keeps the parsers within Python's limit on recursion.
MAX_DEPTH = 100

_REFERENCE = re.compile(r"&(?:#(\d{1,7})|#[xX]([\da-fA-F]{1,6})|(\w+));")
_CODE_POINTS = name2codepoint | {"apos": ord("'")}
# igraph decodes only these references, and no numeric ones.
_NAMED_REFERENCES = {'"': "&quot;", "&": "&amp;", "<": "&lt;", ">": "&gt;"}


class Tokens:
    """The tokens of a text. `next` is the one that comes next, and is empty at the end.

    `pattern` must skip white space and comments, and capture a token or nothing as its group 1.
    """

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self._text = text
        self._pattern = pattern
        self._seek(0)

    def _seek(self, position: int) -> None:
        self._matches = self._pattern.finditer(self._text, position)
        self._match = next(self._matches)
        self.next: str = self._match[1]

    @property
    def line(self) -> int:
        """The line number of the next token."""
        return self._text.count("\n", 0, self._match.start(1)) + 1

    def take(self) -> str:
        """Return the next token and move on."""
        token = self.next
        if not token:
            raise self.error("more")
        self._match = next(self._matches)
        self.next = self._match[1]
        return token

    def take_all(self, statement: re.Pattern[str]) -> list[str]:
        """Take as many such statements as follow, and return their groups in one flat list.

        This is a fast path for long runs of simple statements, such as edges without attributes.
        """
        position = self._match.start(1)
        groups: list[str] = []
        while match := statement.match(self._text, position):
            groups += match.groups()
            position = match.end()
        if groups:
            self._seek(position)
        return groups

    def accept(self, *tokens: str) -> bool:
        """Take the next token if it is one of these, and return whether it was."""
        if self.next not in tokens:
            return False
        self.take()
        return True

    def expect(self, token: str) -> None:
        """Take the next token, which must be this one."""
        if not self.accept(token):
            raise self.error(token)

    def expect_end(self) -> None:
        """Refuse any further tokens."""
        if self.next:
            raise InputError(f"line {self.line} goes on after the graph; keep one graph in a file")

    def error(self, expected: str) -> InputError:
        """Return the error for a next token that is not what was expected."""
        if not self.next:
            return InputError(f"it is cut short at line {self.line}; copy or save it again")
        return InputError(
            f"line {self.line} has {quote(self.next)} in place of {expected}; correct it"
        )


def unescape(text: str) -> str:
    """Replace character references by their characters.

    html.unescape would also change text without the semicolon, such as "a&copy=1".
    """
    return _REFERENCE.sub(_referenced_character, text) if "&" in text else text


def _referenced_character(reference: re.Match[str]) -> str:
    decimal, hexadecimal, name = reference.groups()
    if decimal:
        code = int(decimal)
    elif hexadecimal:
        code = int(hexadecimal, 16)
    else:
        code = _CODE_POINTS.get(name, -1)
    is_surrogate = 0xD800 <= code <= 0xDFFF
    return chr(code) if 0 <= code <= 0x10FFFF and not is_surrogate else reference[0]


def escape(text: str, pattern: str) -> str:
    """Replace each character that matches the pattern by a reference."""
    return re.sub(pattern, _as_reference, text)


def _as_reference(character: re.Match[str]) -> str:
    return _NAMED_REFERENCES.get(character[0], f"&#{ord(character[0])};")
