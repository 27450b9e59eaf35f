"""Finding and opening the file to be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import graph_tool
from cvmnet.io._bytes import split_suffixes, unpack
from cvmnet.io._encoding import decode
from cvmnet.io._messages import quote, quote_list
from cvmnet.io._network import find_name
from cvmnet.io._options import ReadOptions

# How many characters at the start of a file are searched to recognise its format.
PREVIEW_LENGTH = 50_000


@dataclass
class Source:
    """The unpacked content of a file, as the reader of a format gets it.

    Attributes:
        name: What messages call the file: the path as the user typed it.
        file_name: The name of the file itself, or of the member that was taken from an archive.
        data: The bytes. They are dropped when `text` is first used.
        options: What the user said about the file.
        archived_node_table: The bytes of a nodes.csv from the same archive.
    """

    name: str
    file_name: str
    data: bytes
    options: ReadOptions
    archived_node_table: bytes | None = None

    @property
    def suffix(self) -> str:
        """The suffix that names the format, such as ".csv" for edges.CSV.gz."""
        return split_suffixes(self.file_name)[0]

    @cached_property
    def text(self) -> str:
        """The decoded content."""
        data = self.data
        self.data = b""  # so that a large file is not in memory twice
        return decode(data, self.options.encoding, self.name)

    @property
    def preview(self) -> str:
        """The start of the text."""
        return self.text[:PREVIEW_LENGTH]


def locate(name: str) -> Path:
    """Return the path of the file, or else of graph-tool's bundled network, with this name."""
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    collection = Path(graph_tool.__file__).with_name("collection")
    bundled = {file.name.partition(".gt")[0]: file for file in collection.glob("*.gt*")}
    bundled_name = find_name(name, bundled)
    if bundled_name and not path.is_file():
        return bundled[bundled_name]
    if path.exists():
        return path
    if "://" in name:
        raise InputError("cvmnet downloads nothing; save the file and give its path")
    if path.suffix or len(path.parts) > 1:
        raise InputError("there is no such file; check the path")
    suggestions = get_close_matches(name, bundled, cutoff=0.75) or sorted(bundled)
    raise InputError(
        f"there is no such file or bundled network; graph-tool has {', '.join(suggestions)}"
    )


def open_source(path: Path, name: str, options: ReadOptions) -> Source:
    """Read and unpack a file, which messages will call `name`."""
    content = unpack(path)
    return Source(name, content.file_name, content.data, options, content.node_table)


def choose_part(choice: str | int | None, names: Sequence[str], flag: str, noun: str) -> int:
    """Return the index of the layer or sheet that the user chose, by name or by number from 1.

    `flag` is the option that chooses, and `noun` is what an error calls the parts, in the plural.
    """
    available = f"{len(names):,} {noun}"
    if any(names):
        available += f" ({quote_list(names, 12)})"
    if choice is None:
        if len(names) == 1:
            return 0
        raise InputError(f"it holds {available}; choose one by name or number, as in {flag} 1")

    name = None if isinstance(choice, int) else find_name(choice, names)
    if name is not None and names.count(name) == 1:
        return names.index(name)
    number = str(choice).strip()
    if number.isdecimal() and 1 <= int(number[:9]) <= len(names):
        return int(number) - 1
    raise InputError(
        f"{flag} {quote(choice)} is not one of its {available}; give a name or a number"
    )
