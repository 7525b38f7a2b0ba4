"""An Excel workbook: the segments, the worst of them, what they rest on, and what each column means."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ..properties import PROPERTIES
from ..summary import screening_label
from .batches import Batches, rows

ROWS_A_SHEET = 1_048_575
"""Excel's limit, less the heading."""

_ENDS = ["start_longitude", "start_latitude", "end_longitude", "end_latitude"]


def write_workbook(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    parts = segments()
    first = next(parts)
    names = list(first.columns.drop("geometry"))
    values = (
        [*properties.values(), *line[0].tolist(), *line[-1].tolist()]
        for part in chain([first], parts)
        for properties, line in rows(part)
    )
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        book = Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_properties({"created": datetime.fromisoformat(summary["as_of"])})
        for number, at in enumerate(range(0, summary["segments"], ROWS_A_SHEET), start=1):
            title = f"Segments {number}" if at else "Segments"
            _sheet(book, title, names + _ENDS, _widths(names + _ENDS), islice(values, ROWS_A_SHEET))
        if worst := summary["worst_segments"]:
            heading = list(worst[0])
            _sheet(book, "Worst segments", heading, _widths(heading), (list(row.values()) for row in worst))
        _sheet(book, "Summary", ["item", "value"], [34, 120], _facts(summary))
        _sheet(book, "Columns", ["column", "meaning"], [28, 120], ([n, PROPERTIES[n].description] for n in names))
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _widths(heading: list[str]) -> list[int]:
    return [max(len(name) + 3, 22 if name.endswith("_id") else 12) for name in heading]


def _facts(summary: dict[str, Any]) -> Iterator[list[Any]]:
    yield from ([key, summary[key]] for key in ("name", "as_of", "price_year", "routes", "segments", "length_m"))
    yield from ([f"length_m, {band}", length] for band, length in summary["length_by_band_m"].items())
    yield from ([f"share of length with {role}", covered["share"]] for role, covered in summary["coverage"].items())
    if label := screening_label(summary):
        yield ["screening", label]
    yield from ([notice["level"], notice["message"]] for notice in summary["notices"])
    yield from ([f"assumed: {entry['input']}", entry["value"]] for entry in summary["assumed"])


def _sheet(book: Workbook, title: str, heading: list[str], widths: list[int], values: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 1)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.write_row(0, 0, heading, book.add_format({"bold": True}))
    row = 0
    for row, cells in enumerate(values, start=1):
        for column, value in enumerate(cells):
            if not isinstance(value, str):
                sheet.write(row, column, value)
            elif value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this for its own markup, and put it in the file as XML.
                sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:])
            else:
                sheet.write_string(row, column, value)
    sheet.autofilter(0, 0, row, len(heading) - 1)
