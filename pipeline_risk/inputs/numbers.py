"""Numbers and dates as people type them. What could mean two things is refused."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

from pipeline_risk_layers.problems import InputError

DecimalMark = Literal[".", ",", "unsure"] | None
"""What a table's other cells show. With None a dot is decimal; with `unsure`, 1.200 is refused too."""

_QUANTITY = re.compile(r"([+-]?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[\d.,]*\d\.?)(?:e[+-]?\d+)?)\s*(.*)", re.I | re.S)
_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%b %Y", "%B %Y")


def _grouped(number: str, mark: str) -> bool:
    return re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+", number) is not None


def _split(text: str) -> tuple[str, str] | None:
    found = _QUANTITY.fullmatch(" ".join(text.replace("\u2212", "-").split()))
    return (re.sub("[ ']", "", found[1]), found[2]) if found else None


def decimal_mark(cells: Iterable[object], separator: str) -> DecimalMark:
    """The decimal mark that a table's cells show beyond doubt."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (parts := _split(cell)) and (found := re.findall("[.,]", parts[0])):
            mark = found[-1]
            if found.count(mark) == 1 and not _grouped(parts[0], mark):
                marks.add(mark)
    if marks == {"."}:
        return "."
    if marks == {","}:
        return ","
    return "unsure" if marks or separator == ";" else None


def split_quantity(text: str, decimal: DecimalMark = None) -> tuple[float, str]:
    """`12.75 in` as its number and its unit."""
    parts = _split(text)
    if parts is None:
        raise InputError(f"'{text}' is not a number.")
    number, unit = parts
    if marks := re.findall("[.,]", number):
        last = marks[-1]
        if len(marks) == 1 and _grouped(number, last) and last != (decimal or "."):
            # Only a table that shows its decimal mark elsewhere settles 1,200 or 1.200.
            if decimal not in (".", ","):
                plain, fraction = number.replace(last, ""), f"{float(number.replace(',', '.')):g}"
                raise InputError(f"'{text}' could be {plain} or {fraction}. Write it as one of those.")
            number = number.replace(last, "")
        elif marks.count(last) > 1:
            number = number.replace(last, "") if _grouped(number, last) else "?"
        else:
            whole, fraction = number.rsplit(last, 1)
            if len(marks) > 1:
                whole = whole.replace(marks[0], "") if _grouped(whole, marks[0]) else "?"
            number = f"{whole}.{fraction}"
    try:
        return float(number), unit
    except ValueError:
        raise InputError(f"'{text}' is not a number.") from None


def parse_date(value: object) -> date:
    """A date, or a year, which counts from 1 January."""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    text = " ".join(str(value).split())
    try:
        if found := re.fullmatch(r"(\d{4})(?:\.0+)?", text):
            return date(int(found[1]), 1, 1)
        if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ].*)?|(\d{4})(\d\d)(\d\d)", text):
            return date(*(int(part) for part in found.groups() if part))
        if found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?: .*)?", text):
            first, second, year = int(found[1]), int(found[3]), int(found[4])
            if first > 12 or first == second or found[2] == ".":
                return date(year, second, first)
            if second > 12:
                return date(year, first, second)
            raise InputError(f"'{text}' could have the day or the month first. Write it as YYYY-MM-DD.")
    except InputError:
        raise
    except ValueError:
        raise InputError(f"'{text}' is not a date in the calendar.") from None
    for form in _MONTHS:
        try:
            return datetime.strptime(" ".join(re.split(r"[-,\s]+", text)), form).date()
        except ValueError:
            continue
    raise InputError(f"'{text}' is not a date. Write a year, or YYYY-MM-DD.")
