"""Copy the figures and tables of a finished `cvmnet reproduce` into the manual.

Usage: python scripts/publish_reproduction.py FOLDER
"""

import re
import shutil
import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
PAGE = DOCS / "reproduction.md"
ATTACHMENTS = DOCS / "reproduction"

# The part of the page between these two comments holds the table of claims.
CLAIMS_SECTION = re.compile(r"(?<=<!-- claims -->\n).*?(?=<!-- end of claims -->)", re.DOTALL)


def publish(folder: Path) -> None:
    """Copy the tables and figures of this reproduction, and put its claims on the page."""
    # Reading this first stops the script, before any change, if the reproduction is unfinished.
    claims = (folder / "tables" / "claims.md").read_text(encoding="utf-8")
    ATTACHMENTS.mkdir(exist_ok=True)
    for table in folder.glob("tables/*.csv"):
        shutil.copyfile(table, ATTACHMENTS / table.name)
    for figure in folder.glob("figures/*.png"):
        copy_with_fewer_colors(figure, ATTACHMENTS / figure.name)
    replace_claims(claims)


def copy_with_fewer_colors(source: Path, target: Path) -> None:
    """Copy a picture with a palette of 256 colours, which takes a quarter of the bytes."""
    with Image.open(source) as image:
        reduced = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    reduced.save(target, optimize=True)


def replace_claims(claims: str) -> None:
    """Replace the table of claims on the page."""
    old_text = PAGE.read_text(encoding="utf-8")
    # With a function as the replacement, backslashes in the claims are not read as escapes.
    new_text = CLAIMS_SECTION.sub(lambda _: f"\n{claims}\n", old_text)
    PAGE.write_text(new_text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    publish(Path(sys.argv[1]))
