"""pandas, loaded on first use: its import takes longer than a short run, which makes no table."""

from importlib import import_module
from typing import TYPE_CHECKING, Any


class _OnFirstUse:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("pandas"), name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _OnFirstUse()

__all__ = ["pd"]
