"""Which columns hold an edge's ends. Names propose, the content decides, and in doubt it asks."""

from collections.abc import Sequence
from itertools import combinations

from cvmnet._common.errors import InputError
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._tables import names, neighbours
from cvmnet.io._tables.columns import Columns
from cvmnet.io._tables.fields import numeric
from cvmnet.io._tables.names import NamedPair, Pair

_MOST_RIVALS = 12  # columns


def given_ends(given: str | Sequence[str | int], table: Columns) -> list[tuple[int, ...]]:
    """The columns of each end. Most often that is one, but 1+2 makes an id of two."""
    parts = given.split(",") if isinstance(given, str) else [str(part) for part in given]
    pieces = [[part] if table.find(part) is not None else part.split("+") for part in parts]
    ends = [tuple(c for c in map(table.find, each) if c is not None) for each in pieces]
    if len(ends) < 2 or len({c for end in ends for c in end}) < sum(map(len, pieces)):
        raise table.unknown(
            "--edge-columns takes two different columns, or more for rows of neighbours, by name "
            f"or number from 1, not {shown(given)}"
        )
    return ends


def find_ends(table: Columns, counts_rows: bool = True) -> Pair:
    """With `counts_rows`, a first column of 1, 2, 3, … may be no more than the rows' numbers."""
    named = names.named_pairs(table.names) if len(table.names) >= table.width else []
    if named and table.width < 3:
        if table.holds(0) == "dates or times":
            note(f"{table.origin}: took the dates or times in {table.called(0, 1)} as nodes")
        return named[0].columns
    sound = [pair for pair in named if not _objection(table, pair)]
    if sound and sound[0].opposite and _is_sure(table, sound[0]):
        return sound[0].columns
    if not (sound and sound[0].opposite):
        neighbours.refuse_series(table)
    ends = _unrivalled(table, sound[0]) if sound else _unnamed_ends(table, named, counts_rows)
    if not sound or names.is_made_up(table.names[ends[0]]):
        neighbours.refuse_further_ids(table, ends)
    if table.width > 3 and len(table.head) > 3 and all(map(table.is_flag, ends)):
        raise table.doubt(
            f"{table.called(*ends)} hold only 0 and 1, as in a matrix; remove what is not part "
            "of the matrix, or name an edge's ends with --edge-columns"
        )
    _note_choice(table, ends)
    return ends


def _objection(table: Columns, pair: NamedPair) -> str | None:
    """What two columns with promising names hold in place of ids."""
    if {table.names[column].lower() for column in pair.columns} == {"source", "target"}:
        return None
    if len(table.head) > 2 and all(map(table.is_flag, pair.columns)):
        return "flags"
    held = table.holds(pair.columns[0]) or table.holds(pair.columns[1])
    return held or ("measurements" if pair.measures else None)


def _is_sure(table: Columns, pair: NamedPair) -> bool:
    """Bare from and to can also be a span of time, and a source that of the data."""
    one, other = pair.columns
    if not pair.plain or table.names.count(table.names[one]) > 1:
        return False
    before = [column for column in _free(table, pair.columns) if column < one][:2]
    if len(before) == 2 and not any(map(table.is_numeric, before)):
        ours, theirs = (table.ids(a) | table.ids(b) for a, b in (pair.columns, before))
        if len(theirs) > len(ours) and _could_be_ends(table, (before[0], before[1])):
            return False
    if {table.names[one].lower(), table.names[other].lower()} != {"from", "to"}:
        return True
    spans = [(row[one], row[other]) for row in table.head if len(row) > max(one, other)]
    spans = [span for span in spans if all(span) and "NA" not in span]
    is_span = all(a.isdecimal() and b.isdecimal() and (len(a), a) <= (len(b), b) for a, b in spans)
    return not is_span or len(_free(table, pair.columns)) < 2


def _free(table: Columns, taken: Sequence[int] = ()) -> list[int]:
    """The other columns that may hold nodes."""
    return [
        column
        for column in range(min(table.width, 200))
        if column not in taken
        and not (len(table.names) >= table.width and names.is_measure(table.names[column]))
        and not table.holds(column)
    ]


def _either(table: Columns, one: Pair, other: Pair) -> InputError:
    return table.doubt(
        f"an edge's ends may be in {table.called(*one)} or in {table.called(*other)}; give "
        f"--edge-columns {table.typed(*one)} or --edge-columns {table.typed(*other)}"
    )


def _unrivalled(table: Columns, pair: NamedPair) -> Pair:
    """The named pair, unless it may only tell something about the nodes in two other columns."""
    ends = pair.columns
    others = [c for c in _free(table, ends) if not (table.is_flag(c) or table.counts_rows(c))]
    for rival in combinations(others[:_MOST_RIVALS], 2):
        if _rivals(table, rival, pair):
            raise _either(table, rival, ends)
    return ends


def _rivals(table: Columns, rival: Pair, pair: NamedPair) -> bool:
    ends = pair.columns
    ours, theirs = (len(table.ids(one) | table.ids(other)) for one, other in (ends, rival))
    if table.is_numeric(rival[0]) != table.is_numeric(rival[1]):
        return False
    if table.describe(rival, ends) and theirs > ours and table.share_ids(rival, 0.02):
        return True
    if table.share_ids(ends) and table.describe(ends, rival):
        return False
    if table.names[rival[0]] == table.names[ends[0]]:  # a second block, which the note names
        return False
    leads = rival[1] < ends[0] and (pair.opposite or not pair.names_nodes)
    if leads and all(names.is_node(table.names[column]) for column in rival) and theirs >= ours:
        return not pair.names_nodes or _could_be_ends(table, rival)
    if not _could_be_ends(table, rival) or (theirs < ours / 2 and table.is_numeric(rival[0])):
        return False
    return leads or not ((pair.names_nodes and not pair.opposite) or table.share_ids(ends, 0.02))


def _could_be_ends(table: Columns, pair: Pair) -> bool:
    """A few categories also recur in two columns, but there they often meet themselves."""
    one, other = pair
    numbers = table.is_numeric(one) and table.is_numeric(other)
    if not table.share_ids(pair, 0.4 if numbers else 0.02):
        return False
    sizes = sorted(len(table.ids(column)) for column in pair)
    loops = sum(row[one] == row[other] for row in table.rows)
    return loops <= len(table.rows) / 10 and (not numbers or sizes[0] > sizes[1] / 4)


def _unnamed_ends(table: Columns, named: list[NamedPair], counts_rows: bool) -> Pair:
    """The first two columns that may hold nodes, unless others look more like it."""
    titles = table.names if len(table.names) >= table.width else []
    if len(table.names) > 1 and table.names[1].lower() in ("opinion", "label"):
        raise InputError(
            f"its column {shown(table.names[1])} suggests a table of nodes; give it as "
            "--node-table, or name an edge's ends with --edge-columns"
        )
    free = _free(table, [column for pair in named for column in pair.columns])
    if not titles and (len(free) < 2 or table.share_ids((0, 1))):
        free = list(range(max(table.width, 2)))
    if len(free) < 2:
        return _last_resort(table, named)
    if titles and len(table.head) > 3 and table.is_flag(free[0]) and len(free) > 2:
        free = free[1:] if all(names.is_node(titles[column]) for column in free[1:3]) else free
    ends = free[0], free[1]
    if titles:
        _refuse_table_of_nodes(table, free)
    if better := _likelier_pair(table, free[:3], counts_rows):
        raise _either(table, better, ends)
    if titles or ends != (0, 1):
        _refuse_distant_pair(table, ends, free)
    return ends


def _last_resort(table: Columns, named: list[NamedPair]) -> Pair:
    """Years and the like can be nodes, where nothing else can."""
    unmeasured = [c for c, name in enumerate(table.names) if not names.is_measure(name)]
    for pair in [pair.columns for pair in named] + list(combinations(unmeasured[:2], 2)):
        if table.share_ids(pair) and not all(map(table.is_flag, pair)) and len(unmeasured) != 1:
            return pair
    if named:
        raise table.doubt(
            f"{table.called(*named[0].columns)} hold {_objection(table, named[0])}, and no other "
            "two hold an edge's ends; name the ends with --edge-columns"
        )
    raise InputError(
        f"its columns {listed(table.names)} do not name both ends of an edge; give "
        "--edge-columns, or if it has a row for each node, give it as --node-table"
    )


def _likelier_pair(table: Columns, three: list[int], counts_rows: bool) -> Pair | None:
    """Among three columns, a pair that shares its ids when the first two do not."""
    if len(three) < 3:
        return None
    cells = [table.first_cells(column) for column in three]
    ids = [set(column) for column in cells]

    def overlap(one: int, other: int) -> float:
        return len(ids[one] & ids[other]) / max(len(ids[one] | ids[other]), 1)

    alike = numeric(cells[1]) == numeric(cells[2]) and not any("." in cell for cell in cells[2])
    if counts_rows and alike and len(ids[2]) > 1 and table.counts_rows(three[0]):
        neighbours.refuse_further_ids(table, (three[0], three[1]))
        return three[1], three[2]
    for one, other in ((1, 2), (0, 2)):
        if len(ids[one] & ids[other]) > 2 and overlap(one, other) > max(0.2, 3 * overlap(0, 1)):
            if overlap(0, 1) or overlap(1, 2) * overlap(0, 2):
                neighbours.refuse_further_ids(table, (three[0], three[1]))
            return three[one], three[other]
    return None


def _refuse_distant_pair(table: Columns, ends: Pair, free: list[int]) -> None:
    if len(free) > 2 and not table.share_ids(ends, 0.02):
        others = [c for c in free[:_MOST_RIVALS] if not (table.is_flag(c) or table.counts_rows(c))]
        for rival in combinations(others, 2):
            if _could_be_ends(table, rival):
                raise _either(table, rival, ends)


def _refuse_table_of_nodes(table: Columns, free: list[int]) -> None:
    """Each id once, and beside it no ids but values: others than the ids, or only a few."""
    has_row_names = table.names[0] == "" and not table.is_numeric(0)
    key, other, *rest = [0] * has_row_names + free
    if not (names.is_key(table.names[key]) or table.width > 4):
        return
    if len(table.head) < 4 or not table.is_unique(key):
        return
    few = len(table.ids(other)) <= (min(12, len(table.rows) / 4) if table.width > 2 else 2)
    if rest and not few and not has_row_names and _could_be_ends(table, (other, rest[0])):
        return  # the edges' own ids
    title, generic = table.names[other], table.names[key].lower() in ("id", "ids", "name")
    related = names.is_key(title) or names.is_nomination(title) or title.lower() in names.OPPOSITES
    if table.width < 5 and (related or (names.is_node(title) and not generic)):
        return
    counters = table.width > 4 and table.counts_rows(key) and table.is_unique(other)
    if counters or (few and table.is_numeric(other)) or not table.share_ids((key, other), 0.02):
        all_numbers = all(map(table.is_numeric, range(key + 1, table.width))) and table.width > 3
        raise table.doubt(
            f"it has one row for each value of {table.called(key)}, like a table of nodes; give "
            "it as --node-table, or name an edge's ends with --edge-columns"
            + ", or if it is a matrix, give --file-format two-mode"
            * all_numbers
        )


def _note_choice(table: Columns, ends: Pair) -> None:
    """Without names, a third column of numbers is a weight or a time, as everywhere."""
    left_out = [column for column in range(table.width) if column not in ends]
    left_out = [column for column in left_out if table.first_cells(column)]
    if not table.names and ends == (0, 1) and left_out == [2] and table.is_numeric(2):
        return
    if any(table.name(column) != "" for column in left_out):
        note(
            f"{table.origin}: took {table.called(*ends)} as an edge's ends, and left out "
            f"{table.called(*left_out)}; --edge-columns chooses others"
        )
