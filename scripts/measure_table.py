"""Writes the catalogue into the table of measures in docs/structure.md."""

import re
from pathlib import Path

from cvmnet import structure

PAGE = Path(__file__).parents[1] / "docs/structure.md"
HEAD = "| Measure | Meaning | Needs | Seconds |\n|---|---|---|---|\n"


def table() -> str:
    rows = []
    for name, row in structure.catalogue().iterrows():
        needs = ", ".join(["opinions"] * row["opinions"] + ["seed"] * row["random"])
        seconds = f"{row['seconds']:g}" if row["seconds"] >= 0.1 else ""
        rows.append(f"| `{name}` | {row['meaning']} | {needs} | {seconds} |\n")
    return HEAD + "".join(rows) + "\n"


if __name__ == "__main__":
    old = re.compile(re.escape(HEAD) + r"(\|.*\n)*\n")
    PAGE.write_text(old.sub(lambda _: table(), PAGE.read_text("utf-8")), "utf-8")
