"""From a file to its bytes and its text: compression, archives and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, Any

from cvmnet._common.errors import InputError, MissingDependencyError
from cvmnet._common.memory import memory_limit
from cvmnet.io._messages import listed, note, shown

# Parsing takes several times a file's size.
_SHARE_OF_MEMORY = 8

_COMPRESSED = {
    ".gz": rb"\x1f\x8b",
    ".bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    ".xz": rb"\xfd7zXZ\x00",
    ".zst": rb"\x28\xb5\x2f\xfd",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_NETWORK_MEMBER = r"out\..*|.*edges.*|.*\.(gt|graphml|gml|dot|gv|net|paj|mtx|edgelist)(\.\w+)?"


def suffixes(name: str) -> tuple[str, str]:
    """The suffix of the format and that of the compression, in lower case or empty."""
    path = PurePosixPath(name.lower())
    if path.suffix in _COMPRESSED:
        return path.with_suffix("").suffix, path.suffix
    return path.suffix, ""


def _zstandard() -> Any:
    try:
        return import_module("zstandard")
    except ImportError:
        raise MissingDependencyError(
            ".zst files need the package zstandard; install it, or use .gz, .bz2 or .xz"
        ) from None


def require_codec(suffix: str) -> None:
    if suffix == ".zst":
        _zstandard()


def compress(data: bytes, suffix: str) -> bytes:
    methods: dict[str, Callable[[bytes], bytes]] = {
        "": bytes,
        ".gz": partial(gzip.compress, compresslevel=3, mtime=0),
        ".bz2": bz2.compress,
        ".xz": partial(lzma.compress, preset=2),
        ".zst": lambda data: _zstandard().ZstdCompressor(write_checksum=True).compress(data),
    }
    return methods[suffix](data)


def size_limit() -> int:
    return memory_limit() // _SHARE_OF_MEMORY


def require_size(size: int, limit: int | None = None) -> None:
    if size > (limit := limit or size_limit()):
        raise InputError(
            f"it holds more than {limit / 1e9:,.2f} GB, the limit for a file with the memory "
            "allowed here; use a smaller network or a larger machine"
        )


def _drain(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    limit, whole = size_limit(), io.BytesIO()
    while piece := stream.read(1 << 22):
        whole.write(piece)
        require_size(whole.tell(), limit)
    return whole.getvalue()


def _unzstd(data: bytes) -> bytes:
    zstandard = _zstandard()
    try:
        whole = _drain(zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True))
        while data:  # the stream reader does not tell when a frame is cut short
            frame = zstandard.ZstdDecompressor().decompressobj()
            frame.decompress(data)
            if not frame.eof:
                raise EOFError
            data = frame.unused_data
    except zstandard.ZstdError as error:
        raise OSError from error
    return whole


def _decompressed(data: bytes) -> bytes:
    openers: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
    for _ in range(2):  # browsers compress some downloads twice
        kind = next((kind for kind, magic in _COMPRESSED.items() if re.match(magic, data)), None)
        if kind:
            data = _unzstd(data) if kind == ".zst" else _drain(openers[kind](io.BytesIO(data)))
    return data


def is_workbook_archive(data: bytes) -> bool:
    with suppress(*_DAMAGE, NotImplementedError, ValueError):
        if data.startswith(b"PK\3\4"):
            names = zipfile.ZipFile(io.BytesIO(data)).namelist()
            return any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names)
    return False


def _members(data: bytes) -> dict[str, Callable[[], Any]] | None:
    """How to open each file of an archive."""
    if data.startswith(b"PK\3\4"):
        zipped = zipfile.ZipFile(io.BytesIO(data))
        if any(member.flag_bits & 1 for member in zipped.infolist()):
            raise InputError("the archive has a password; unpack it first")
        return {name: partial(zipped.open, name) for name in zipped.namelist() if name[-1:] != "/"}
    if data[257:263] in (b"ustar\0", b"ustar "):
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        return {each.name: partial(tar.extractfile, each) for each in tar if each.isfile()}
    return None


def _network_member(members: list[str]) -> tuple[str, str | None]:
    """The network in an archive, and the node table that Netzschleuder puts beside it."""
    if {"[Content_Types].xml", "mimetype"} & set(members):
        raise InputError(
            "it is a document, or a spreadsheet other than .xlsx; save the sheet as CSV"
        )
    names = {member: PurePosixPath(member).name.lower() for member in members}
    files = [member for member in members if not names[member].startswith((".", "readme"))]
    likely = [member for member in files if re.fullmatch(_NETWORK_MEMBER, names[member])]
    likely = likely or [m for m in files if names[m].endswith((".gexf", ".dl"))] or files
    if len(likely) != 1:
        raise InputError(
            f"the archive holds {listed(likely) or 'no network'}; unpack it and name one file"
        )
    return likely[0], next((member for member in files if names[member] == "nodes.csv"), None)


def unpack(path: Path) -> tuple[str, bytes, bytes | None]:
    """The name and the bytes of what the file holds, and those of a node table packed with it."""
    try:
        with path.open("rb") as stream:
            data = _drain(stream)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}); check the path") from None
    try:
        data = _decompressed(data)
        if is_workbook_archive(data) or (members := _members(data)) is None:
            return path.name, data, None
        name, table = _network_member(list(members))
        nodes = _drain(members[table]()) if table and table != name else None
        return name, _decompressed(_drain(members[name]())), nodes
    except (*_DAMAGE, NotImplementedError, RuntimeError, UnicodeError, struct.error):
        raise InputError(
            "it is cut short or damaged and cannot be unpacked; copy it again"
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if min(even, odd) * 4 < max(even, odd) > len(data[:400]) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, encoding: str | None, name: str) -> str:
    """The text, with \\n for every kind of line end. A byte-order mark outranks `encoding`."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    encoding = _marked_encoding(data) or encoding
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is no encoding; give --encoding cp1252 or such") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"line {line} is not {encoding}; give the right --encoding") from None
        text = _legacy(data, line, name)
    if "\0" in text:  # graph-tool writes false and true as bytes in GML and DOT
        text = re.sub(r'(?<=[ "=])[\0\1](?=["\n,\]])', lambda byte: str(ord(byte[0])), text)
    if "\0" in text:
        raise InputError("it is not text, nor a .gt file; save the network as GraphML or CSV")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r\r" in text else _plain_line_ends(text)


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _legacy(data: bytes, line: int, name: str) -> str:
    if b"\0" in data:
        return "\0"
    # In a file joined from two, one name would otherwise become two nodes.
    rows = data.splitlines(keepends=True)
    text = "".join(map(_decode_row, rows))
    sample = next(_decode_row(row).strip() for row in rows if not row.isascii())
    note(
        f"{name}: line {line} is not UTF-8, so it was read as Windows-1252; "
        f"if {shown(sample)} looks wrong, give --encoding"
    )
    return text


def _decode_row(row: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return row.decode(encoding)
    return row.decode("latin-1")
