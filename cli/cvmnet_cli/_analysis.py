"""What `analyze` shows of its rows, one for each network."""

from typing import Any

from cvmnet.structure._catalogue import CATALOGUE
from cvmnet_cli._output import print_table

Row = dict[str, Any]

LABELS = "file", "alpha", "gamma", "steps", "time"

_MAX_ROWS = 16
_AT_A_GLANCE = "mean_degree", "n1", "l01", "s1", "transitivity"
_TESTS = "mean", "sd", "z", "p", "samples"
_TABLES = "by_opinion", "largest_components", "community_table", "clustering_by_degree"


def print_one(found: Row, asked: list[str]) -> None:
    del found["degree_histogram"]
    fits = [{"fit": name} | fit for name, fit in found.pop("degree_fits").items()]
    tables = {"degree fits": fits}
    tables |= {key.replace("_", " "): found.pop(key, []) for key in _TABLES}
    tests = _null_rows(found)
    shown = (item for item in found.items() if not item[0].startswith("null"))
    print_table(
        (key, str(value) if key == "seed" else value)
        for key, value in shown
        if value is not None or key in asked
    )
    for title, rows in tables.items():
        more = f" (first {_MAX_ROWS} of {len(rows)}; all in --json)" * (len(rows) > _MAX_ROWS)
        _print_titled(title + more, rows[:_MAX_ROWS])
    _print_titled(_null_title(found), tests)


def print_rows(rows: list[Row], asked: list[str]) -> None:
    grouped = ["community_alignment"] * ("communities" in asked)
    wanted = dict.fromkeys([*LABELS, "nodes", "edges", *(asked + grouped or _AT_A_GLANCE)])
    columns = [key for key in wanted if key in asked or any(r.get(key) is not None for r in rows)]
    print_table([columns, *([row.get(key) for key in columns] for row in rows)])
    tests = [{"file": row["file"]} | test for row in rows for test in _null_rows(row)]
    _print_titled(_null_title(rows[0]), tests)


def _null_title(row: Row) -> str:
    return f"against {row.get('null_samples')} networks of the null model {row.get('null_model')}"


def _null_rows(row: Row) -> list[Row]:
    return [
        {"measure": name, "observed": row[name]} | {key: test[key] for key in _TESTS[:-1]}
        for name, test in row.get("null", {}).items()
    ]


def _print_titled(title: str, rows: list[Row]) -> None:
    if rows:
        print(f"\n{title}")
        print_table([list(rows[0]), *(list(row.values()) for row in rows)])


def as_csv(rows: list[Row]) -> str:
    """All single values. A null model's become columns such as `transitivity_null_z`."""
    import pandas as pd

    flat = []
    for row in rows:
        kept = [*LABELS, *CATALOGUE, "seed", "null_model"]
        cells = {key: row[key] for key in kept if key in row}
        if row["file"].startswith(tuple("=+-@\t\r")):  # a spreadsheet would run it as a formula
            cells["file"] = f"./{row['file']}"
        for name, test in row.get("null", {}).items():
            cells |= {f"{name}_null_{key}": test[key] for key in _TESTS}
        flat.append(cells)
    table = pd.DataFrame(flat, dtype=object)
    return table[sorted(table, key=lambda key: key not in LABELS)].to_csv(index=False)
