"""Choosing a network's labels and opinions among its columns. --opinions-from overrides this."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from cvmnet._common.checks import MAX_OPINIONS
from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._messages import plural, quote, quote_list
from cvmnet.io._network import MAX_EXACT_INTEGER, Network, find_name, object_array
from cvmnet.io._snapshots import metadata
from cvmnet.io._tables.fields import SPREADSHEET_ERROR, are_numbers

_BOOLEANS = {"false": "0", "true": "1"}
_MISSING_OPINIONS = {"na", "n/a", "<na>", "nan", "null", "none", "?", "-", "."}
# Columns of a node table that only name or count its rows.
_NAMING_COLUMNS = ("label", "name", "index", "column1")
_MAX_NAMES_IN_WARNING = 8


# Labels


def choose_labels(network: Network) -> None:
    """Fill the column "label" from the file's labels or names, or else from its ids."""
    ids = network.ids
    column = _label_column(network)
    if column is None:
        if ids is not None:
            network.set_column("label", ids, "string")
        return

    labels = network.columns[column]
    if ids is not None:
        pairs = zip(labels, ids, strict=True)
        labels = object_array([str(node if text in (None, "") else text) for text, node in pairs])
        if not _are_positions(ids) and (labels != ids.astype(str).astype(object)).any():
            network.columns.setdefault("id", ids)
    elif not isinstance(labels, np.ndarray) and labels.value_type() != "string":
        labels = network.values(column)  # only an array is converted to text later
    network.set_column("label", labels, "string")


def _label_column(network: Network) -> str | None:
    """Return the column called label, or else the one called name if the ids say nothing."""
    column = find_name("label", network.columns)
    if column is not None or metadata.KEY in network.attributes:
        return column
    column = find_name("name", network.columns)
    if column and (network.ids is None or _are_positions(network.ids)):
        return column
    return None


def _are_positions(ids: np.ndarray) -> bool:
    """Return whether the ids are 0, 1, … or n0, n1, …, as igraph and graph-tool write them."""
    prefix = "n" if len(ids) and ids[0] == "n0" else ""
    return all(str(node) == f"{prefix}{position}" for position, node in enumerate(ids))


# Opinions


def opinion_column_of_node_table(
    network: Network, table_columns: list[str], opinions_from: str | None, file_name: str
) -> str | None:
    """Return `opinions_from`, or if that is None, the node table's only column of values.

    A column of the table that is called opinion replaces the opinions of the network's own file.
    """
    opinion_column = find_name("opinion", table_columns)
    if opinion_column:
        network.columns["opinion"] = network.columns[opinion_column]
        network.has_opinion_codes = False
        return opinions_from
    if opinions_from is not None:
        return opinions_from

    candidates = [name for name in table_columns if name.lower() not in _NAMING_COLUMNS]
    if len(candidates) == 1:
        warn(f"{file_name}: took the opinions from the node table's column {quote(candidates[0])}")
        return candidates[0]
    if candidates and "opinion" not in network.columns:
        warn(f"{file_name}: the node table has no column 'opinion'; --opinions-from names another")
    return None


def choose_opinions(network: Network, opinions_from: str | None, file_name: str) -> None:
    """Fill the column "opinion" with numbers from 0, if the network has opinions."""
    column = find_name(opinions_from or "opinion", network.columns)
    if column is not None:
        _number_opinions(network, column, file_name)
    elif opinions_from == "none":
        network.attributes.pop(metadata.OPINION_NAMES, None)
        if "opinion" in network.columns:
            network.columns["unused_opinion"] = network.columns.pop("opinion")
    elif opinions_from:
        raise InputError(
            f"there is no vertex property or column {quote(opinions_from)} for --opinions-from; "
            f"it has {quote_list(network.columns, 20) or 'none, so give a --node-table'}"
        )


def _number_opinions(network: Network, column: str, file_name: str) -> None:
    values = _opinion_values(network, column, file_name)
    codes, distinct = pd.factorize(values, sort=True)
    is_from_simulation = column == "opinion" and network.has_opinion_codes
    if not is_from_simulation:
        network.attributes.pop(metadata.OPINION_NAMES, None)

    if _are_valid_codes(np.asarray(distinct), allow_gaps=is_from_simulation):
        network.set_column("opinion", values, "int32_t")
        return
    if len(distinct) > MAX_OPINIONS:
        raise InputError(
            f"{quote(column)} has {len(distinct):,} different values and the limit is "
            f"{MAX_OPINIONS} opinions; choose another property, or none, with --opinions-from"
        )
    names = [str(value) for value in distinct]
    network.attributes[metadata.OPINION_NAMES] = names
    network.set_column("opinion", codes, "int32_t")
    _warn_of_numbering(names, column, file_name)


def _warn_of_numbering(names: list[str], column: str, file_name: str) -> None:
    legend = [f"{code} is {quote(name)}" for code, name in enumerate(names)]
    if len(legend) > _MAX_NAMES_IN_WARNING:
        legend[_MAX_NAMES_IN_WARNING:] = ["..."]
    warn(f"{file_name}: {quote(column)} gives {plural(len(names), 'opinion')}: {', '.join(legend)}")


def _are_valid_codes(distinct: np.ndarray, allow_gaps: bool) -> bool:
    """Return whether these sorted values can be the opinions' numbers as they are.

    The values 1 and 2 cannot: they mean two opinions, and not three of which one is unused.
    """
    if not len(distinct):
        return True
    if distinct.dtype.kind not in "biu" or distinct[0] < 0 or distinct[-1] >= MAX_OPINIONS:
        return False
    return bool(allow_gaps or distinct[-1] <= max(len(distinct) - 1, 1))


def _opinion_values(network: Network, column: str, file_name: str) -> np.ndarray:
    """Return the column as numbers if it holds nothing else, or as text. None may be missing."""
    values = network.values(column)
    if values.dtype.kind not in "biuf":
        values = _clean_texts(values, column, file_name)
    is_missing = pd.isna(values)
    if is_missing.any():
        raise InputError(
            f"{quote(column)} gives no opinion for {plural(is_missing.sum(), 'node')}: "
            f"{quote_list(network.node_names()[is_missing])}; fill it in or remove those nodes, "
            "or choose another property with --opinions-from; none does without opinions"
        )

    if values.dtype == object:
        codes, distinct = pd.factorize(values)
        texts = [_BOOLEANS.get(text.lower(), text) for text in distinct]
        numbers = np.asarray(pd.to_numeric(object_array(texts), errors="coerce"))
        if np.isnan(numbers).any():
            return values
        values = numbers[codes]
    if values.dtype == bool or _are_whole_floats(values):
        return values.astype(np.int64)
    return values


def _are_whole_floats(values: np.ndarray) -> bool:
    if values.dtype.kind != "f":
        return False
    return bool((np.abs(values) < MAX_EXACT_INTEGER).all() and (values % 1 == 0).all())


def _clean_texts(values: np.ndarray, column: str, file_name: str) -> np.ndarray:
    """Return the values as text in one letter case each, with None for those that are missing.

    Among numbers, NA and its like mean a missing value. Among words they are opinions too.
    """
    texts = ("" if value is None else normalize("NFC", str(value).strip()) for value in values)
    codes, distinct = pd.factorize(object_array([text or None for text in texts]))

    missing = {
        text
        for text in distinct
        if text.lower() in _MISSING_OPINIONS or SPREADSHEET_ERROR.fullmatch(text)
    }
    others = [text for text in distinct if text not in missing and text.lower() not in _BOOLEANS]
    if not are_numbers(others):
        missing = set()

    first_spellings: dict[str, str] = {}
    cleaned = [
        None if text in missing else first_spellings.setdefault(text.lower(), text)
        for text in distinct
    ]
    changed = [old for old, new in zip(distinct, cleaned, strict=True) if new not in (None, old)]
    if changed:
        warn(f"{file_name}: ignored the letter case of {quote_list(changed)} in {quote(column)}")
    return object_array([*cleaned, None])[codes]  # pandas gives an empty value the code -1
