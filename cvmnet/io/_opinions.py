"""Which of a network's columns are its labels and its opinions."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from cvmnet._common.checks import MAX_OPINIONS
from cvmnet._common.errors import InputError
from cvmnet.io._messages import counted, listed, note, shown
from cvmnet.io._network import Network, find_name, objects
from cvmnet.io._snapshots.metadata import KEY, NAMES
from cvmnet.io._tables.fields import SPREADSHEET_ERROR, numeric

_TRUTHS = {"false": "0", "true": "1"}
_GAPS = {"na", "n/a", "<na>", "nan", "null", "none", "?", "-", "."}


def _positional(ids: np.ndarray) -> bool:
    """Whether the ids only count the nodes, as igraph's and graph-tool's do."""
    prefix = "n" if len(ids) and ids[0] == "n0" else ""
    return all(str(node) == f"{prefix}{position}" for position, node in enumerate(ids))


def choose_labels(network: Network) -> None:
    """A property called label; else one called name, unless the ids say more; else the ids."""
    ids, columns = network.ids, network.columns
    chosen = find_name("label", columns)
    if chosen is None and (name := find_name("name", columns)) and KEY not in network.attributes:
        chosen = name if ids is None or _positional(ids) else None
    if chosen is None:
        if ids is not None:
            columns["label"], network.types["label"] = ids, "string"
        return
    labels = columns[chosen]
    if ids is not None:
        pairs = zip(labels, ids, strict=True)
        labels = objects([str(node if label in (None, "") else label) for label, node in pairs])
        if not _positional(ids) and (labels != ids.astype(str).astype(object)).any():
            columns.setdefault("id", ids)
    elif not isinstance(labels, np.ndarray) and labels.value_type() != "string":
        labels = network.values(chosen)
    columns["label"], network.types["label"] = labels, "string"


def choose_opinions(network: Network, opinions_from: str | None, name: str) -> None:
    chosen = find_name(opinions_from or "opinion", network.columns)
    if chosen is None and opinions_from == "none":
        network.attributes.pop(NAMES, None)
        if "opinion" in network.columns:
            network.columns["unused_opinion"] = network.columns.pop("opinion")
        return
    if chosen is None and opinions_from:
        raise InputError(
            f"there is no vertex property or column {shown(opinions_from)} for --opinions-from; "
            f"it has {listed(network.columns, 20) or 'none, so give a --node-table'}"
        )
    if chosen is None:
        return
    values = _complete(network, chosen, name)
    codes, distinct = pd.factorize(values, sort=True)
    ours = chosen == "opinion" and network.numbered
    if not ours:
        network.attributes.pop(NAMES, None)
    if _usable(np.asarray(distinct), ours):
        codes = values
    elif len(distinct) > MAX_OPINIONS:
        raise InputError(
            f"{shown(chosen)} has {len(distinct):,} different values and the limit is "
            f"{MAX_OPINIONS} opinions; choose another property, or none, with --opinions-from"
        )
    else:
        network.attributes[NAMES] = names = [str(value) for value in distinct]
        legend = ", ".join(f"{code} is {shown(text)}" for code, text in enumerate(names[:8]))
        more = ", ..." if len(names) > 8 else ""
        note(f"{name}: {shown(chosen)} gives {counted(len(names), 'opinion')}: {legend}{more}")
    network.columns["opinion"], network.types["opinion"] = codes, "int32_t"


def _usable(distinct: np.ndarray, ours: bool) -> bool:
    """Whether sorted values can serve as they are. 1 and 2 cannot: they are two opinions."""
    if not len(distinct):
        return True
    if distinct.dtype.kind not in "biu" or distinct[0] < 0 or distinct[-1] >= MAX_OPINIONS:
        return False
    return bool(ours or distinct[-1] <= max(len(distinct) - 1, 1))


def _tidied(texts: np.ndarray, chosen: str, name: str) -> np.ndarray:
    """Left and LEFT are one opinion. Among numbers, NA and its like mark a missing one."""
    codes, distinct = pd.factorize(texts)
    gaps = {text for text in distinct if text.lower() in _GAPS or SPREADSHEET_ERROR.fullmatch(text)}
    rest = [text for text in distinct if text not in gaps and text.lower() not in _TRUTHS]
    gaps = gaps if numeric(rest) else set()
    spellings: dict[str, str] = {}
    tidy = [None if text in gaps else spellings.setdefault(text.lower(), text) for text in distinct]
    if changed := [old for old, new in zip(distinct, tidy, strict=True) if new not in (None, old)]:
        note(f"{name}: ignored the letter case of {listed(changed)} in {shown(chosen)}")
    return objects([*tidy, None])[codes]  # a missing value has the code -1


def _complete(network: Network, chosen: str, name: str) -> np.ndarray:
    """The column as numbers if it holds nothing else, or as text. No node may lack a value."""
    values = network.values(chosen)
    if values.dtype.kind not in "biuf":
        texts = ("" if each is None else normalize("NFC", str(each).strip()) for each in values)
        values = _tidied(objects([text or None for text in texts]), chosen, name)
    if (missing := pd.isna(values)).any():
        raise InputError(
            f"{shown(chosen)} gives no opinion for {counted(missing.sum(), 'node')}: "
            f"{listed(network.node_names()[missing])}; fill it in or remove those nodes, or "
            "choose another property with --opinions-from; none does without opinions"
        )
    if values.dtype == object:
        codes, distinct = pd.factorize(values)
        truths = [_TRUTHS.get(text.lower(), text) for text in distinct]
        numbers = np.asarray(pd.to_numeric(objects(truths), errors="coerce"))
        if np.isnan(numbers).any():
            return values
        values = numbers[codes]
    whole = values.dtype.kind == "f" and (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
    return values.astype(np.int64) if whole or values.dtype == bool else values
