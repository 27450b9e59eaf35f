"""The formats. Each is one file here, and one row in `FORMATS`."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

from cvmnet._common.errors import InputError
from cvmnet.io._formats import (
    delimited,
    dot,
    excel,
    foreign,
    gexf,
    gml,
    graphml,
    gt,
    leda,
    lgl,
    matrix_market,
    node_link,
    pajek,
    tgf,
    ucinet,
)
from cvmnet.io._network import Network
from cvmnet.io._snapshots.sheet import Sheet
from cvmnet.io._source import Dialect, Source

_START = 50_000  # characters in which a signature is sought


@dataclass(frozen=True)
class Format:
    """
    Attributes:
        told_by: what a file of this format surely starts with, or a test of the file.
        hinted_by: what it has somewhere near its top. This counts only if nothing is sure.
        suffixes: they count only if the content tells nothing.
        flags: those that it heeds, beside the encoding.
    """

    read: Callable[[Source], Network]
    told_by: str | Callable[[Source], bool] | None = None
    suffixes: str = ""
    hinted_by: str | None = None
    write: Callable[[Sheet], str] | None = None
    flags: tuple[str, ...] = ()

    def is_sure_of(self, source: Source) -> bool:
        if isinstance(self.told_by, str):
            return bool(re.match(self.told_by, source.text[:_START], re.IGNORECASE))
        return bool(self.told_by and self.told_by(source))

    def may_suit(self, source: Source) -> bool:
        hint = self.hinted_by
        return bool(hint and re.search(hint, source.text[:_START], re.IGNORECASE | re.MULTILINE))


_LAYERS = ("layer",)
_TABLE = (*asdict(Dialect()), "sheet")

# Binary formats come first, as the others ask for the text.
FORMATS = {
    "gt": Format(gt.read, gt.is_gt, ".gt"),
    "excel": Format(delimited.read, excel.is_workbook, ".xlsx .xlsm", flags=_TABLE),
    "graphml": Format(graphml.read, graphml.START, ".graphml .xml", None, graphml.write, _LAYERS),
    "gexf": Format(gexf.read, gexf.START, ".gexf", None, gexf.write),
    "json": Format(node_link.read, node_link.START, ".json", None, node_link.write),
    "gml": Format(gml.read, gml.START, ".gml", gml.HINT, gml.write),
    "dot": Format(dot.read, dot.START, ".dot .gv", dot.HINT, dot.write),
    "mtx": Format(matrix_market.read, None, ".mtx", matrix_market.HINT),
    "pajek": Format(pajek.read, None, ".paj", pajek.HINT, flags=_LAYERS),
    "dl": Format(ucinet.read, ucinet.START, ".dl", flags=_LAYERS),
    "leda": Format(leda.read, leda.START, ".gw .lgr"),
    "tgf": Format(tgf.read, tgf.is_tgf, ".tgf"),
    "lgl": Format(lgl.read, lgl.is_lgl, ".lgl"),
    **{
        layout: Format(partial(delimited.read, layout=layout), None, suffix, flags=_TABLE)
        for layout, suffix in delimited.LAYOUTS.items()
    },
}
_SOME_TABLE = Format(delimited.read, flags=_TABLE)


def by_suffix(suffix: str) -> str | None:
    return next((name for name, each in FORMATS.items() if suffix in each.suffixes.split()), None)


def _detect(source: Source) -> str | None:
    foreign.refuse_binary(source)
    for test in (Format.is_sure_of, Format.may_suit):
        for name, each in FORMATS.items():
            if test(each, source):
                return name
    foreign.refuse_text(source)
    return by_suffix(source.suffix)


def read(source: Source, file_format: str | None) -> Network:
    """By the format's name, or else by the content first and the suffix second."""
    file_format = file_format or _detect(source)
    chosen = FORMATS[file_format] if file_format else _SOME_TABLE
    for flag, value in (asdict(source.dialect) | {"layer": source.layer}).items():
        if value is None or flag in chosen.flags:
            continue
        if flag == "layer":
            raise InputError(
                "--layer is for Pajek, DL and GraphML files with several networks; leave it out, "
                "or choose the rows of a table with --edges-where"
            )
        raise InputError(
            f"--{flag.replace('_', '-')} is for edge lists and this is a {file_format} file; "
            "leave it out, or give --file-format edgelist"
        )
    return chosen.read(source)
