"""Rows of a table as plain Python values."""

from typing import Any

import pandas as pd


def plain(column: pd.Series) -> list[Any]:
    """With None for every kind of null."""
    return column.astype(object).where(column.notna(), None).tolist()


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*(plain(table[name]) for name in names), strict=True)]
