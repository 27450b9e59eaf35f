"""What `analyze` shows of its rows, one for each network."""

from typing import Any

from cvmnet.structure._catalogue import CATALOGUE
from cvmnet_cli._output import note, print_table

Row = dict[str, Any]

LABELS = "file", "alpha", "gamma", "steps", "time"
MEND = "name their property with --opinions-from"

_MAX_ROWS = 16
_AT_A_GLANCE = "mean_degree", "n1", "l01", "s1", "transitivity"
_TESTS = "mean", "sd", "z", "p", "samples"
_TABLES = "by_opinion", "largest_components", "community_table", "clustering_by_degree"


def add_notes(rows: list[Row], asked: list[str]) -> None:
    """Where a number does not mean what it may seem to."""
    from cvmnet.structure._distances import EXACT_NODES

    needy = [name for name in asked if CATALOGUE[name].opinions]
    if needy and (without := [row["file"] for row in rows if row["n1"] is None]):
        note(f"note: {without[0]} has no opinions, which {', '.join(needy)} needs; {MEND}")
    if "mean_distance" in asked and any(round(r["s1"] * r["nodes"]) > EXACT_NODES for r in rows):
        note(f"note: above {EXACT_NODES:,} nodes mean_distance is sampled; --seed shows its spread")
    if "modularity" in asked and "null" not in rows[0]:
        note("note: sparse random networks have a high modularity too; --null degrees tells more")
    if any(row.get("communities") == 1 for row in rows):
        note("note: 1 community means too little evidence for more, as is common in small networks")
    tests = [(name, test, row) for row in rows for name, test in row.get("null", {}).items()]
    if fixed := {name: None for name, test, _ in tests if test["sd"] == 0 and test["p"] == 1}:
        note(f"note: {', '.join(fixed)} never varied under this null model, so p = 1 says nothing")
    if rare := {name: None for name, t, row in tests if 0 < t["samples"] < row["null_samples"]}:
        note(f"note: {', '.join(rare)} was undefined in some samples, which are left out")
    if any(test["p"] * (test["samples"] + 1) < 1.5 for _, test, _ in tests):
        least = 1 / (rows[0]["null_samples"] + 1)
        note(f"note: p = {least:.2g} is the least that these samples can show; raise --samples")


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
