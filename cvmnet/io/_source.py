"""A file on its way to a reader, with what the user said about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cvmnet._common.errors import InputError
from cvmnet.io._bytes import decode, suffixes
from cvmnet.io._messages import listed, shown
from cvmnet.io._network import find_name


@dataclass(frozen=True)
class Dialect:
    """What the user said about a table. None means: find out."""

    separator: str | None = None
    header: bool | None = None
    edge_columns: str | Sequence[str | int] | None = None
    comments: str | None = None
    skip_lines: int | None = None
    edges_where: str | None = None


@dataclass
class Source:
    """`name` is what messages call the file, and `file_name` that of the unpacked content."""

    name: str
    file_name: str
    data: bytes
    encoding: str | None = None
    dialect: Dialect = Dialect()
    layer: str | int | None = None
    sheet: str | int | None = None

    @property
    def suffix(self) -> str:
        return suffixes(self.file_name)[0]

    @cached_property
    def text(self) -> str:
        data, self.data = self.data, b""  # a large file is held once
        return decode(data, self.encoding, self.name)


def choose(given: str | int | None, names: Sequence[str], flag: str, kind: str) -> int:
    """The place of the part of a file that the user chose, by its name or its number from 1."""
    if given is None and len(names) == 1:
        return 0
    if given is not None:
        name = None if isinstance(given, int) else find_name(given, names)
        if name is not None and names.count(name) == 1:
            return names.index(name)
        if (number := str(given).strip()).isdecimal() and 1 <= int(number[:9]) <= len(names):
            return int(number) - 1
    have = f"{len(names):,} {kind}" + (f" ({listed(names, 12)})" if any(names) else "")
    if given is None:
        raise InputError(f"it holds {have}; choose one by name or number, as in {flag} 1")
    raise InputError(f"{flag} {shown(given)} is not one of its {have}; give a name or a number")
