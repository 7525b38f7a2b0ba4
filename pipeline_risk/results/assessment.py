"""One finished assessment."""

import copy
import json
import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline_risk_layers.files.identity import PathLike
from pipeline_risk_layers.problems import InputError

from ..equipment.assessment import EquipmentAssessment, explain_item, in_brief, writers_of
from ..equipment.files import DOCUMENT_FILE
from .details import METADATA_KEY, details_table, explanation, rows_in_file, rows_in_table
from .folder import DETAILS_FILE, SUMMARY_FILE, chosen_formats, write_all
from .formats import FORMATS
from .plan import plan_table
from .result import Result
from .scored import Scored
from .segments import segment_table
from .summary import FORMAT_VERSION, planning_constants, summarise


class Assessment:
    """The result of `assess`. It never changes: `segments` and `summary` hand out copies."""

    def __init__(self, scored: Scored, equipment: EquipmentAssessment | None) -> None:
        self._segments = segment_table(scored)
        self._summary = summarise(scored, self._segments, in_brief(equipment) if equipment else None)
        self._equipment = equipment
        self._details = details_table(scored, self._segments)
        self._inputs = scored.reading.study.paths()

    def __repr__(self) -> str:
        return "<Assessment of {name}: {segments:,} segments, {length_m:,.0f} m>".format(**self._summary)

    @property
    def segments(self) -> gpd.GeoDataFrame:
        """One row a segment, in longitude and latitude."""
        return self._segments.copy()

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        return copy.deepcopy(self._summary)

    @property
    def plan(self) -> pd.DataFrame:
        """One row for each stretch that needs work by the plan date, the most pressing first."""
        return plan_table([self._segments], planning_constants(self._summary))

    @property
    def equipment(self) -> EquipmentAssessment | None:
        """That of the study's register, if it has one."""
        return self._equipment

    def explain(self, segment_id: str) -> dict[str, Any]:
        """Every input behind a segment with its origin, its points, its holes, its damage and its targets."""
        rows = rows_in_table(self._details, [str(segment_id)])
        return _explained(rows, segment_id, "this assessment")

    def write(self, folder: PathLike, formats: Iterable[str] | str | None = None) -> list[Path]:
        """Write summary.json, details.parquet, these formats (by default geojson and html), and the equipment's."""
        result = Result(self._segments, self._summary, partial(rows_in_table, self._details))
        writers: dict[str, Callable[[Path], object]] = {
            name: partial(write, result) for name, write in (FORMATS[chosen] for chosen in chosen_formats(formats))
        }
        writers |= writers_of(self._equipment) if self._equipment else {}
        writers[DETAILS_FILE] = partial(pq.write_table, self._details, compression="zstd", row_group_size=5_000)
        text = orjson.dumps(self._summary, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
        writers[SUMMARY_FILE] = lambda path: path.write_bytes(text)
        return write_all(Path(folder), writers, self._inputs)


def explain(folder: PathLike, segment_id: str) -> dict[str, Any]:
    """`Assessment.explain`, for an assessment that was written to a folder. An item's tag serves as an id too."""
    path, has_items = Path(folder, DETAILS_FILE), Path(folder, DOCUMENT_FILE).is_file()
    if has_items and not path.is_file():
        return explain_item(folder, segment_id)
    if not path.is_file():
        raise InputError(f"{folder} has no {DETAILS_FILE}. Give the folder that an assessment was written to.")
    try:
        rows = rows_in_file(path, [str(segment_id)])
        version = json.loads(rows.schema.metadata[METADATA_KEY])["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Run the assessment again.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, from a newer pipeline-risk. Upgrade to read it.")
    if has_items and not rows.num_rows and not re.fullmatch(r".+-S\d+", str(segment_id)):
        return explain_item(folder, segment_id)
    return _explained(rows, segment_id, str(folder))


def _explained(rows: pa.Table, segment_id: str, place: str) -> dict[str, Any]:
    if not rows.num_rows:
        raise InputError(f"There is no segment '{segment_id}' in {place}. Give a segment_id, such as 1-S1.")
    return explanation(rows)
