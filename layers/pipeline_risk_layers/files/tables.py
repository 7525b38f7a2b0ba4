"""Tables of text: CSV with any common separator, or a DataFrame."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ..problems import InputError, Notices
from .identity import PathLike, existing, hash_bytes, hash_files
from .text import read_text


def key(name: object) -> str:
    """A name as it is compared: lower case, with one underscore for each run of anything else."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", str(name)).casefold().replace("%", "_percent")).strip(
        "_"
    )


@dataclass(frozen=True)
class Table:
    """Rows with the numbers that a spreadsheet shows for them."""

    name: str
    header: list[str]
    rows: list[tuple[int, list[object]]]
    sha256: str
    separator: str = ","


def read_table(
    source: PathLike | pd.DataFrame,
    role: str,
    is_header: Callable[[list[str]], bool],
    needs: str,
    notices: Notices,
) -> Table:
    """Read from the first row that `is_header` accepts, so titles above it are passed over."""
    if isinstance(source, pd.DataFrame):
        name, header = f"the {role} table", [str(column) for column in source.columns]
        if is_header(header):
            rows = list(enumerate(source.to_numpy(dtype=object).tolist(), start=1))
            return Table(name, header, rows, hash_bytes([source.to_csv(index=False).encode()]))
    else:
        path = existing(source)
        name, text = path.name, read_text(path, notices)
        for separator in ",;\t|":
            lines = _split(text, separator, name)
            for at, (_, cells) in enumerate(lines[:30]):
                if is_header(cells):
                    return Table(name, cells, _body(name, cells, lines[at + 1 :]), hash_files(path), separator)
    raise InputError(f"{name}: found no header row with {needs}.")


def _split(text: str, separator: str, name: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        lines = [(number, [cell.strip() for cell in row]) for number, row in enumerate(reader, start=1)]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: not valid CSV ({error}).") from None
    return [(number, cells) for number, cells in lines if any(cells)]


def _body(name: str, header: list[str], lines: list[tuple[int, list[str]]]) -> list[tuple[int, list[object]]]:
    rows: list[tuple[int, list[object]]] = []
    for number, cells in lines:
        if cells == header or cells[0].startswith("# "):
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"{name}, row {number}: {len(cells)} values under {len(header)} headings. "
                "Put quotes around a value that holds the separator."
            )
        if any("\n" in cell and cell.count(",") + cell.count(";") >= len(header) for cell in cells):
            raise InputError(f"{name}, row {number}: a quote is opened and swallows the next row. Close it.")
        rows.append((number, [*cells[: len(header)], *[""] * (len(header) - len(cells))]))
    return rows
