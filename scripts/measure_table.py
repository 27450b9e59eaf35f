"""Rewrite the table of measures in docs/structure.md from the catalogue. `make format` runs it."""

import re
from pathlib import Path

from cvmnet import structure

PAGE = Path(__file__).parents[1] / "docs/structure.md"
HEADER = "| Measure | Meaning | Needs | Seconds |\n|---|---|---|---|\n"
LEAST_SECONDS_SHOWN = 0.1


def table() -> str:
    """The table in Markdown, with the empty line that ends it."""
    lines = []
    for name, measure in structure.catalogue().iterrows():
        needs = []
        if measure["opinions"]:
            needs.append("opinions")
        if measure["random"]:
            needs.append("seed")
        seconds = f"{measure['seconds']:g}" if measure["seconds"] >= LEAST_SECONDS_SHOWN else ""
        lines.append(f"| `{name}` | {measure['meaning']} | {', '.join(needs)} | {seconds} |\n")
    return HEADER + "".join(lines) + "\n"


def main() -> None:
    """Replace the table on the page."""
    old_table = re.compile(re.escape(HEADER) + r"(\|.*\n)*\n")
    # With a function as the replacement, backslashes in the table are not read as escapes.
    text = old_table.sub(lambda _match: table(), PAGE.read_text("utf-8"))
    PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
