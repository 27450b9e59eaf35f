"""From bytes to text. The option --encoding overrides the guesses that are made here."""

import codecs
import re
from contextlib import suppress

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._messages import quote

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DOS_END_OF_FILE = "\x1a"
_NOT_TEXT = "it is not text, nor a .gt file; save the network as GraphML or CSV"


def decode(data: bytes, encoding: str | None, file_name: str) -> str:
    """Return the text, with \\n for every kind of line end.

    The encoding is the first of these that exists: the one that the bytes themselves show, the
    option `encoding`, the one that an XML file declares, and UTF-8. If UTF-8 was only assumed and
    does not fit, Windows-1252 is used with a warning.
    """
    encoding = _unicode_encoding(data) or encoding or _xml_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{encoding!r} is no encoding that Python knows; give one such as --encoding cp1252"
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"line {line} is not {encoding}; give the right --encoding") from None
        text = _decode_as_windows(data, line, file_name)

    if "\0" in text:
        # In GML and DOT, graph-tool writes false and true as the bytes 0 and 1.
        text = re.sub(r'(?<=[ "=])[\0\1](?=["\n,\]])', lambda byte: str(ord(byte[0])), text)
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    text = text.replace("\ufeff", "").removesuffix(_DOS_END_OF_FILE)
    return _normalize_line_ends(text)


def _unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, reveal."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every second byte of ASCII text is zero.
    sample = data[:400]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    if more > 4 * fewer and more > len(sample) / 16:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _xml_encoding(data: bytes) -> str | None:
    """Return the encoding that an XML file declares, unless it is a kind of UTF."""
    declaration = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    if declaration and not declaration[1].lower().startswith(b"utf"):
        return declaration[1].decode()
    return None


def _decode_as_windows(data: bytes, first_bad_line: int, file_name: str) -> str:
    """Decode the lines that are not UTF-8 as Windows-1252.

    A file that was joined from two can mix both. Decoding all of it in one way would then turn
    one name into two nodes.
    """
    if b"\0" in data:
        raise InputError(_NOT_TEXT) from None
    lines = data.splitlines(keepends=True)
    example = next(_decode_line(line).strip() for line in lines if not line.isascii())
    warn(
        f"{file_name}: line {first_bad_line} is not UTF-8, so it was read as Windows-1252; "
        f"if {quote(example)} looks wrong, give --encoding"
    )
    return "".join(map(_decode_line, lines))


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")  # which accepts every byte


def _normalize_line_ends(text: str) -> str:
    if "\r\r" in text:  # Python's csv module can write \r\r\n on Windows
        return re.sub(r"\r+\n|\r", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")
