"""Excel workbooks, through openpyxl. A sheet becomes delimited text, and is read like any table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._bytes import is_workbook_archive, refuse_if_too_large, size_limit
from cvmnet.io._messages import quote, quote_list
from cvmnet.io._source import Source, choose_part

# The usual titles of the sheets with the edges and with the nodes.
EDGE_SHEETS = r"edges?|edge.?list|links|ties|arcs|connections"
NODE_SHEETS = r"nodes?|node.?list|vertices|actors|people|attributes|elements"

# A cell that has a formula but no stored result. openpyxl would read it as an empty cell.
_FORMULA_WITHOUT_VALUE = re.compile(
    rb"<c\b(?![^>]*t=.str)[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"
)
_MAX_ROWS = 1 << 20  # Excel's own limit
_BYTES_PER_CELL = 8


def is_workbook(source: Source) -> bool:
    """Return whether the file is an .xlsx workbook, whatever its name."""
    return is_workbook_archive(source.data)


def sheet_as_text(
    source: Source, choice: str | int | None, flag: str, usual_titles: str
) -> tuple[str, str | None]:
    """Return a sheet as delimited text, and its separator, or None if that must be guessed.

    `choice` is the value of the option `flag`. Without it, the sheet is the only one that has
    content, or the only one whose title matches `usual_titles`.
    """
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            uncalculated_members = _inspect_archive(source.data)
            workbook = openpyxl.load_workbook(
                io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
            )
            sheet = _choose_sheet(workbook.worksheets, choice, flag, usual_titles, source.name)
            _refuse_formulas_without_values(sheet, uncalculated_members)
            rows = _text_rows(sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"the workbook is damaged or of another kind ({type(error).__name__}); save it again "
            "as .xlsx"
        ) from None
    return _join_rows(rows)


def _inspect_archive(data: bytes) -> set[str]:
    """Refuse what openpyxl would take on trust. Return the members with uncalculated formulas."""
    uncalculated_members = set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_if_too_large(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            content = archive.read(member).replace(b"\0", b"")  # so that UTF-16 is searched too
            if b"<!ENTITY" in content:
                raise InputError("it declares an XML entity, as no workbook does; save it again")
            if b"<f" in content and _FORMULA_WITHOUT_VALUE.search(content):
                uncalculated_members.add(member.filename)
    return uncalculated_members


def _refuse_formulas_without_values(sheet: Any, uncalculated_members: set[str]) -> None:
    # openpyxl has no public way to name a sheet's member of the archive. Should this attribute
    # go away, such a formula on any sheet counts, which is safer than reading it as empty.
    member = getattr(sheet, "_worksheet_path", None)
    if uncalculated_members and (member is None or member in uncalculated_members):
        raise InputError(
            f"the sheet {quote(sheet.title)} has formulas without values; open the workbook in a "
            "spreadsheet program and save it again"
        )


def _choose_sheet(
    sheets: list[Any], choice: str | int | None, flag: str, usual_titles: str, file_name: str
) -> Any:
    if choice is None:
        candidates = [sheet for sheet in sheets if _has_content(sheet)] or sheets[:1]
        if len(candidates) == 1:
            return candidates[0]
        matches = [
            sheet
            for sheet in candidates
            if re.fullmatch(usual_titles, sheet.title.strip(), re.IGNORECASE)
        ]
        if len(matches) == 1:
            other_titles = [sheet.title for sheet in candidates if sheet is not matches[0]]
            warn(
                f"{file_name}: read the sheet {quote(matches[0].title)} and not "
                f"{quote_list(other_titles)}; {flag} chooses another"
            )
            return matches[0]
    return sheets[choose_part(choice, [sheet.title for sheet in sheets], flag, "sheets")]


def _has_content(sheet: Any) -> bool:
    return any(value is not None for row in _value_rows(sheet) for value in row)


def _value_rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # which some programs write wrongly
    for index, row in enumerate(sheet.iter_rows(values_only=True)):
        if index > _MAX_ROWS:
            raise InputError("it has more rows than a workbook can; save it again")
        yield row


def _text_rows(sheet: Any) -> list[list[str]]:
    """Return the cells as text, without the empty ones at the end of each row."""
    rows = []
    size = 0
    limit = size_limit()
    for row in _value_rows(sheet):
        size += _BYTES_PER_CELL * len(row)
        refuse_if_too_large(size, limit)
        width = max((index + 1 for index, value in enumerate(row) if value is not None), default=0)
        rows.append([_cell_text(value) for value in row[:width]])
    return rows


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        if abs(value) < 1e15:
            return str(int(value))
        # Excel keeps 15 digits. Writing 1.23E+15, as it does, leads to a warning about the loss.
        return re.sub(r"\.?0*E", "E", f"{value:.14E}")
    return str(value).removesuffix(" 00:00:00").replace("\r", "")  # a date comes with a time


def _join_rows(rows: list[list[str]]) -> tuple[str, str | None]:
    """Return text whose line n is row n, and its separator. Empty first columns are dropped."""
    first_column = min((_first_filled_column(row) for row in rows if any(row)), default=0)
    width = max(map(len, rows), default=0)
    refuse_if_too_large(_BYTES_PER_CELL * width * sum(1 for row in rows if row))
    if width - first_column == 1:  # a single column may hold pasted text with its own separator
        return "\n".join("".join(row) for row in rows), None

    lines = []
    for row in rows:
        cells = row[first_column:] + [""] * (width - len(row)) if row else []
        lines.append("\t".join(map(_quote_cell, cells)))
    return "\n".join(lines), "\t"


def _first_filled_column(row: list[str]) -> int:
    return next(index for index, cell in enumerate(row) if cell)


def _quote_cell(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if re.search(r'["\t\n]', cell) else cell
