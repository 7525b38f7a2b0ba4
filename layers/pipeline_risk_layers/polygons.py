"""Polygon layers as runs along routes."""

import numpy as np
import shapely

from .corridor import Corridor
from .files.vectors import Vector
from .problems import Notices
from .routes import Routes
from .runs import Runs


def polygon_runs(routes: Routes, layer: Vector, notices: Notices) -> Runs:
    """Runs of the row of the polygon that the route is in. Where several overlap, the smallest counts."""
    corridor = Corridor(layer, routes.spans(), 0.0, notices)
    runs, overlap_m = runs_inside(corridor)
    if overlap_m >= 1:
        notices.add(
            "repaired",
            f"{layer.name}: polygons overlap along {overlap_m:,.0f} m of route; the smallest one counts there.",
        )
    return runs


def runs_inside(corridor: Corridor) -> tuple[Runs, float]:
    """Runs of the smallest polygon's row, and the length that lies in more than one."""
    spans, edges = corridor.spans, corridor.edges
    span, edge = edges.near(*corridor.boxes)
    dx, dy = corridor.x1 - corridor.x0, corridor.y1 - corridor.y0
    ex, ey = edges.x1[edge] - edges.x0[edge], edges.y1[edge] - edges.y0[edge]
    ox, oy = edges.x0[edge] - corridor.x0[span], edges.y0[edge] - corridor.y0[span]
    with np.errstate(divide="ignore", invalid="ignore"):
        cross = dx[span] * ey - dy[span] * ex
        on_span, on_edge = (ox * ey - oy * ex) / cross, (ox * dy[span] - oy * dx[span]) / cross
    # A cut too many does no harm, since equal neighbours merge again.
    hit = (on_span > 0) & (on_span < 1) & (np.abs(on_edge - 0.5) <= 0.5 + 1e-6)
    cuts = np.union1d(np.append(spans.start, spans.end[-1]), spans.position(span[hit], on_span[hit]))

    span = np.searchsorted(spans.start, cuts[:-1], side="right") - 1
    share = ((cuts[:-1] + cuts[1:]) / 2 - spans.start[span]) / (spans.end - spans.start)[span]
    stretch, polygon = corridor.inside(corridor.x0[span] + share * dx[span], corridor.y0[span] + share * dy[span])
    order = np.lexsort((polygon, shapely.area(corridor.shapes)[polygon], stretch))
    held, first, count = np.unique(stretch[order], return_index=True, return_counts=True)
    rows = np.full(len(span), np.nan)
    rows[held] = corridor.feature[polygon[order[first]]]
    return Runs.of(cuts[:-1], rows), float(np.diff(cuts)[held[count > 1]].sum())
