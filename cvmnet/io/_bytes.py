"""From a file to the bytes that it holds: compression, archives and the limit on their size.

It also compresses the snapshots that we write.
"""

import bz2
import gzip
import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from cvmnet._common.errors import InputError, MissingDependencyError
from cvmnet._common.memory import memory_limit
from cvmnet.io._messages import quote_list

# Parsing takes up to about this many bytes of memory for each byte of the file.
_MEMORY_PER_BYTE = 8
_CHUNK_BYTES = 1 << 22

# The suffix of each compression, and a pattern for the first bytes of such a file.
_COMPRESSION_SIGNATURES = {
    ".gz": rb"\x1f\x8b",
    ".bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    ".xz": rb"\xfd7zXZ\x00",
    ".zst": rb"\x28\xb5\x2f\xfd",
}
_ZIP_SIGNATURE = b"PK\3\4"
_ZIP_ENCRYPTED_FLAG = 1

# What the standard library raises for a damaged file.
_UNPACK_ERRORS = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    struct.error,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)

# Names that mark the network in an archive. KONECT calls its edge lists out.NAME.
_NETWORK_FILE_NAME = r"out\..*|.*edges.*|.*\.(gt|graphml|gml|dot|gv|net|paj|mtx|edgelist)(\.\w+)?"


class Content(NamedTuple):
    """What a file holds once it is unpacked. An archive may also hold a node table."""

    file_name: str
    data: bytes
    node_table: bytes | None = None


def unpack(path: Path) -> Content:
    """Read a file, decompress it, and take the network out of it if it is an archive."""
    try:
        with path.open("rb") as stream:
            data = _read_all(stream)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}); check the path") from None
    try:
        data = _decompress(data)
        members = None if is_workbook_archive(data) else _archive_members(data)
        if members is None:
            return Content(path.name, data)
        network_name, table_name = _choose_members(list(members))
        node_table = None
        if table_name and table_name != network_name:
            node_table = _read_all(members[table_name]())
        return Content(network_name, _decompress(_read_all(members[network_name]())), node_table)
    except InputError:  # The next clause would catch it as a ValueError, and lose its message.
        raise
    except _UNPACK_ERRORS:
        raise InputError(
            "it is cut short or damaged and cannot be unpacked; copy it again"
        ) from None


def split_suffixes(name: str) -> tuple[str, str]:
    """Return the suffixes of the format and of the compression, each in lower case or empty."""
    path = PurePosixPath(name.lower())
    if path.suffix in _COMPRESSION_SIGNATURES:
        return path.with_suffix("").suffix, path.suffix
    return path.suffix, ""


# The limit on a file's size


def size_limit() -> int:
    """Return the size in bytes of the largest file that can be parsed in the available memory."""
    return memory_limit() // _MEMORY_PER_BYTE


def refuse_if_too_large(size: int, limit: int | None = None) -> None:
    """Refuse a size above the limit. A loop passes `limit`, so as to look it up only once."""
    limit = limit or size_limit()
    if size > limit:
        raise InputError(
            f"it holds more than {limit / 1e9:,.2f} GB, the limit for a file with the memory "
            "allowed here; use a smaller network or a larger machine"
        )


def _read_all(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """Read in chunks, since a small compressed file can expand to more than fits in memory."""
    limit = size_limit()
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        buffer.write(chunk)
        refuse_if_too_large(buffer.tell(), limit)
    return buffer.getvalue()


# Compression


def compress(data: bytes, suffix: str) -> bytes:
    """Compress by the method that the suffix names. An empty suffix leaves the data as they are."""
    compressors: dict[str, Callable[[bytes], bytes]] = {
        "": bytes,
        ".gz": partial(gzip.compress, compresslevel=3, mtime=0),
        ".bz2": bz2.compress,
        ".xz": partial(lzma.compress, preset=2),
        ".zst": _compress_zstandard,
    }
    return compressors[suffix](data)


def require_compressor(suffix: str) -> None:
    """Fail if the package for this compression is not installed."""
    if suffix == ".zst":
        _import_zstandard()


def _decompress(data: bytes) -> bytes:
    # Browsers compress some downloads a second time.
    return _decompress_once(_decompress_once(data))


def _decompress_once(data: bytes) -> bytes:
    openers: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
    for suffix, signature in _COMPRESSION_SIGNATURES.items():
        if re.match(signature, data):
            if suffix == ".zst":
                return _decompress_zstandard(data)
            return _read_all(openers[suffix](io.BytesIO(data)))
    return data


def _import_zstandard() -> Any:
    try:
        return import_module("zstandard")
    except ImportError:
        raise MissingDependencyError(
            ".zst files need the package zstandard; install it, or use .gz, .bz2 or .xz"
        ) from None


def _compress_zstandard(data: bytes) -> bytes:
    return _import_zstandard().ZstdCompressor(write_checksum=True).compress(data)


def _decompress_zstandard(data: bytes) -> bytes:
    zstandard = _import_zstandard()
    try:
        stream = zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True)
        result = _read_all(stream)
        # The stream does not report a frame that is cut short, so check each frame as well.
        while data:
            frame = zstandard.ZstdDecompressor().decompressobj()
            frame.decompress(data)
            if not frame.eof:
                raise EOFError
            data = frame.unused_data
    except zstandard.ZstdError as error:
        raise OSError from error
    return result


# Archives


def is_workbook_archive(data: bytes) -> bool:
    """Return whether the bytes are an Excel workbook, which is a zip archive too."""
    if not data.startswith(_ZIP_SIGNATURE):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except _UNPACK_ERRORS:
        return False
    return any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names)


def _archive_members(data: bytes) -> dict[str, Callable[[], Any]] | None:
    """Return a function that opens each file of a zip or tar archive, or None for other data."""
    if data.startswith(_ZIP_SIGNATURE):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if any(member.flag_bits & _ZIP_ENCRYPTED_FLAG for member in archive.infolist()):
            raise InputError("the archive has a password; unpack it first")
        names = [name for name in archive.namelist() if not name.endswith("/")]
        return {name: partial(archive.open, name) for name in names}
    if data[257:263] in (b"ustar\0", b"ustar "):  # where a tar archive has its signature
        tar = tarfile.TarFile(fileobj=io.BytesIO(data))
        return {member.name: partial(tar.extractfile, member) for member in tar if member.isfile()}
    return None


def _choose_members(members: list[str]) -> tuple[str, str | None]:
    """Return the network in an archive, and the node table that Netzschleuder puts beside it."""
    # Office and OpenDocument files are zip archives with one of these members.
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise InputError(
            "it is a document, or a spreadsheet other than .xlsx; save the sheet as CSV"
        )
    base_name = {member: PurePosixPath(member).name.lower() for member in members}
    files = [member for member in members if not base_name[member].startswith((".", "readme"))]
    candidates = [file for file in files if re.fullmatch(_NETWORK_FILE_NAME, base_name[file])]
    if not candidates:
        candidates = [file for file in files if base_name[file].endswith((".gexf", ".dl"))]
    if not candidates:
        candidates = files
    if len(candidates) != 1:
        raise InputError(
            f"the archive holds {quote_list(candidates) or 'no network'}; unpack it and name "
            "one file"
        )
    node_table = next((file for file in files if base_name[file] == "nodes.csv"), None)
    return candidates[0], node_table
