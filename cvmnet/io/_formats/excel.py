"""Excel workbooks, through openpyxl. A sheet becomes delimited text, and is read as any table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.io._bytes import is_workbook_archive, require_size, size_limit
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._source import Source, choose

EDGE_SHEETS = r"edges?|edge.?list|links|ties|arcs|connections"
NODE_SHEETS = r"nodes?|node.?list|vertices|actors|people|attributes|elements"

_UNCALCULATED = re.compile(rb"<c\b(?![^>]*t=.str)[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>")
_MAX_ROWS = 1 << 20  # Excel's own


def is_workbook(source: Source) -> bool:
    return is_workbook_archive(source.data)


def sheet_text(source: Source, flag: str, usual_names: str) -> tuple[str, str | None]:
    """The chosen sheet, and its separator. A single column may hold text with one of its own."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            uncalculated = _inspect(source.data)
            book = openpyxl.load_workbook(
                io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
            )
            sheet = _chosen(book.worksheets, source, flag, usual_names)
            if getattr(sheet, "_worksheet_path", None) in uncalculated:
                raise InputError(
                    f"the sheet {shown(sheet.title)} has formulas without values; open the "
                    "workbook in a spreadsheet program and save it again"
                )
            rows = _cells(sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"the workbook is damaged or of another kind ({type(error).__name__}); save it again "
            "as .xlsx"
        ) from None
    return _as_text(rows)


def _inspect(data: bytes) -> set[str]:
    """Refuse what openpyxl would take on trust. Returns the parts with uncalculated formulas."""
    uncalculated = set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            content = archive.read(member).replace(b"\0", b"")  # also of UTF-16
            if b"<!ENTITY" in content:
                raise InputError("it declares an XML entity, as no workbook does; save it again")
            if b"<f" in content and _UNCALCULATED.search(content):
                uncalculated.add(member.filename)
    return uncalculated


def _rows(sheet: Any) -> Iterable[tuple[Any, ...]]:
    sheet.reset_dimensions()  # which some programs write wrongly
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > _MAX_ROWS:
            raise InputError("it has more rows than a workbook can; save it again")
        yield row


def _is_filled(sheet: Any) -> bool:
    return any(cell is not None for row in _rows(sheet) for cell in row)


def _chosen(sheets: list[Any], source: Source, flag: str, usual_names: str) -> Any:
    if source.sheet is None:
        filled = [sheet for sheet in sheets if _is_filled(sheet)] or sheets[:1]
        usual = [s for s in filled if re.fullmatch(usual_names, s.title.strip(), re.IGNORECASE)]
        if len(filled) == 1:
            return filled[0]
        if len(usual) == 1:
            others = listed([sheet.title for sheet in filled if sheet is not usual[0]])
            note(
                f"{source.name}: read the sheet {shown(usual[0].title)} and not {others}; "
                f"{flag} chooses another"
            )
            return usual[0]
    return sheets[choose(source.sheet, [sheet.title for sheet in sheets], flag, "sheets")]


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        if abs(value) >= 1e15:  # as Excel shows it, which tells that digits may be lost
            return re.sub(r"\.?0*E", "E", f"{value:.14E}")
        return str(int(value))
    return "" if value is None else str(value).removesuffix(" 00:00:00").replace("\r", "")


def _cells(sheet: Any) -> list[list[str]]:
    rows, seen, limit = [], 0, size_limit()
    for row in _rows(sheet):
        if (seen := seen + 8 * len(row)) > limit:
            require_size(seen)
        width = max((place + 1 for place, cell in enumerate(row) if cell is not None), default=0)
        rows.append([_cell(value) for value in row[:width]])
    return rows


def _as_text(rows: list[list[str]]) -> tuple[str, str | None]:
    """Line n is row n. Empty columns on the left are dropped."""
    starts = (next(place for place, cell in enumerate(row) if cell) for row in rows if any(row))
    left, width = min(starts, default=0), max(map(len, rows), default=0)
    require_size(8 * width * sum(map(bool, rows)))
    if width - left == 1:
        return "\n".join("".join(row) for row in rows), None

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if re.search(r'["\t\n]', cell) else cell

    padded = (row and row[left:] + [""] * (width - len(row)) for row in rows)
    return "\n".join("\t".join(map(quoted, row)) for row in padded), "\t"
