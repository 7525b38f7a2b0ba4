"""The parts of a result, gathered from whoever scored them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from pipeline_risk_layers.problems import Notices
from pipeline_risk_layers.workers import spread

from .ground import Ground
from .inputs.ceilings import Ceilings
from .inputs.remarks import Remarks
from .partitions import partitions
from .results.details import Details
from .results.result import Result
from .results.spool import Spool
from .results.summary import summarise
from .results.sums import Sums, added
from .scoring import part_of


@dataclass(frozen=True)
class Tables:
    spool: Spool
    summary: dict[str, Any]
    details: Details
    societal: pd.DataFrame

    def result(self) -> Result:
        return Result(self.spool.all_segments, self.summary, self.details.rows)


def tables_of(
    ground: Ground, equipment: dict[str, Any] | None, ceilings: Ceilings, report: Callable[[float], None]
) -> Tables:
    """`report` is given the share that is scored."""
    cut, spool, remarks, curves = ground.cut(), Spool(), Remarks(), []
    ceilings.check_segments(len(cut.pieces) - 1)
    sums: Sums = {}
    for part in spread(partial(part_of, partition) for partition in partitions(ground, cut)):
        spool.add(part.tables)
        curves.append(part.societal)
        sums, remarks = added(sums, part.sums), remarks + part.remarks
        report(sums["segments"] / (len(cut.segments) - 1))
    notices, societal = Notices(), pd.concat(curves, ignore_index=True)
    for notice in [*ground.reading.notices, *ground.notices]:
        notices.add(notice.level, notice.message)
    remarks.tell(notices)
    summary = summarise(ground, sums, spool, societal, notices, equipment)
    return Tables(spool, summary, Details.of(ground, sums, spool, summary), societal)
