"""Tables: CSV with any common separator, a workbook's sheets, or a DataFrame."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from ..problems import InputError, Notices, listing, suggestion
from .identity import PathLike, existing, hash_bytes, hash_files
from .request import Request
from .text import decode_text, read_bytes
from .workbooks import is_workbook, read_sheets

Row = tuple[int, list[object]]
IsHeader = Callable[[list[str]], bool]

_MOST_TITLE_ROWS = 30
_UNIT = re.compile(
    r"""[(\[]?(|-|["%°]|[mck]?m|in(ch(es)?)?|ft|feet|mi(les?)?|met(er|re)s?|(bar|psi|[km]pa)[ga]?|ksi|kg/cm2|m?v"""
    r"|ohm.?c?m|° ?[cf]|deg(rees?| ?[cf])?|dd|dms|[ymd]{2,4}([-/.][ymd]{2,4})*|year|y/n|yes/no)[)\]]?",
    re.I,
)
_SUM = re.compile(r"((grand|sub) ?)?totals?:?|sum:?|jumlah:?", re.I)

# One cell of WKT can hold a whole pipeline.
csv.field_size_limit(2**31 - 1)


def key(name: object) -> str:
    """A name as it is compared: lower case, with one underscore for each run of anything else."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", str(name)).casefold().replace("%", "_percent")).strip(
        "_"
    )


def words_of(heading: str) -> list[str]:
    """`StartLat (deg)` as start, lat and deg."""
    return key(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading)).split("_")


@dataclass(frozen=True)
class Table:
    """Rows with the numbers that a spreadsheet shows for them."""

    name: str
    header: list[str]
    rows: list[Row]
    sha256: str
    separator: str = ","
    sheet: str | None = None

    def column(self, at: int) -> list[object]:
        return [cells[at] for _, cells in self.rows]


def read_table(
    source: PathLike | pd.DataFrame, request: Request, is_header: IsHeader, needs: str, notices: Notices
) -> Table:
    """The one table of a file that has such a header, or the sheet that was asked for."""
    if isinstance(source, pd.DataFrame):
        name, header = f"the {request.role} table", [str(column) for column in source.columns]
        rows = list(enumerate(source.to_numpy(dtype=object).tolist(), start=1))
        sha256 = hash_bytes([source.to_csv(index=False).encode()])
        tables = [Table(name, header, rows, sha256)] if is_header(header) else []
    else:
        path = existing(source)
        name, tables = path.name, read_tables(path, path.name, is_header, request.encoding, notices)
    if not tables:
        raise InputError(f"{name}: found no header row with {needs}.")
    sheets = [table.sheet for table in tables if table.sheet]
    if request.sublayer:
        tables = [table for table in tables if (table.sheet or "").casefold() == request.sublayer.casefold()]
        if not tables:
            mend = suggestion(request.sublayer, sheets) or "It is not a workbook, so leave --sublayer out."
            raise InputError(f"{name} has no sheet '{request.sublayer}' with {needs}. {mend}")
    if len(tables) > 1:
        raise InputError(f"{name} has several such sheets ({listing(sheets, 25)}). {request.how_to_choose(sheets[0])}")
    return tables[0]


def read_tables(path: Path, name: str, is_header: IsHeader, encoding: str | None, notices: Notices) -> list[Table]:
    """Each from the first row that `is_header` accepts, so titles above it are passed over."""
    data = read_bytes(path, name)
    sha256 = hash_files(path)
    if is_workbook(data):
        sheets = {sheet: _filled(cells) for sheet, cells in read_sheets(data, name).items()}
        return [
            Table(name, *_body(name, header, rows, notices), sha256, sheet=sheet)
            for sheet, rows in sheets.items()
            if (header := _header(rows, is_header))
        ]
    text = decode_text(data, name, notices, encoding)
    split = {each: _filled(csv.reader(io.StringIO(text), delimiter=each, skipinitialspace=True)) for each in ",;\t|"}
    headers = {separator: _header(rows, is_header) or [] for separator, rows in split.items()}
    separator = max(headers, key=lambda each: len(headers[each]))
    if not headers[separator]:
        return []
    return [Table(name, *_body(name, headers[separator], split[separator], notices), sha256, separator)]


def _filled(rows: Iterable[Iterable[object]]) -> Iterator[Row]:
    for number, row in enumerate(rows, start=1):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if any(cell != "" for cell in cells):
            yield number, cells


def _header(rows: Iterator[Row], is_header: IsHeader) -> list[str] | None:
    """Leaves `rows` at the row after it."""
    texts = ([str(cell) for cell in cells] for _, cells in islice(rows, _MOST_TITLE_ROWS))
    return next(filter(is_header, texts), None)


def _body(name: str, header: list[str], lines: Iterable[Row], notices: Notices) -> tuple[list[str], list[Row]]:
    """The headings, with any units from the row under them, and the rows of values."""
    headings, rows = header, list[Row]()
    for number, cells in lines:
        if cells == header or str(cells[0]).startswith("# "):
            continue
        if not rows and all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in cells):
            headings = [*map(_with_unit, header, [*map(str, cells), *[""] * len(header)])]
            continue
        if _SUM.fullmatch(str(next(cell for cell in cells if cell != ""))):
            notices.add("skipped", f"{name}: row {number} is a total, and was not used.")
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"{name}, row {number}: {len(cells)} values under {len(header)} headings. "
                "Put quotes around a value that holds the separator."
            )
        if any(isinstance(cell, str) and "\n" in cell and _is_a_row(cell, len(header)) for cell in cells):
            raise InputError(f"{name}, row {number}: a quote is opened and swallows the next row. Close it.")
        rows.append((number, [*cells[: len(header)], *[""] * (len(header) - len(cells))]))
    return headings, rows


def _with_unit(heading: str, cell: str) -> str:
    unit = "" if re.search(r"yy|year|/no?\b", cell, re.I) else cell.strip("()[]-° ")
    if not unit or not heading or key(heading).endswith(f"_{key(unit)}"):
        return heading
    return f"{heading} ({unit})"


def _is_a_row(cell: str, width: int) -> bool:
    later = cell.partition("\n")[2]
    return max(map(later.count, ",;\t|")) >= max(width - 1, 1) and not cell.endswith(")")
