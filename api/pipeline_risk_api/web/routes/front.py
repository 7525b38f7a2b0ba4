"""The front door: the landing page, the API's description and its docs, and the health check."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ...refusals import Unavailable
from ...store.assessments import latest_by_name
from .. import documents
from ..links import TheLinks
from ..parameters import takes
from ..responses import OPENAPI, Json
from ..service import TheService
from .downloads import DOWNLOADS

router = APIRouter(tags=["Service"])

_TEMPLATES = Environment(loader=PackageLoader("pipeline_risk_api.web"), autoescape=True, undefined=StrictUndefined)
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"
_SHOWN = 100


def _page(template: str, **values: Any) -> Response:
    return HTMLResponse(_TEMPLATES.get_template(template).render(values), headers={"Content-Security-Policy": _POLICY})


@router.get(
    "/", response_model=documents.LandingPage, responses={200: {"content": {"text/html": {}}}}, dependencies=takes("f")
)
def get_landing_page(
    request: Request,
    service: TheService,
    links: TheLinks,
    f: Annotated[Literal["json", "html"] | None, Query(description="By default, as the Accept header asks")] = None,
) -> Response:
    """Where a GIS client starts. A browser gets a web page."""
    if f == "html" or (f is None and request.headers.get("accept", "").startswith("text/html")):
        runs, total = service.store.assessments.page(None, None, _SHOWN, 0)
        latest = {run.id for run in latest_by_name(runs).values()}
        return _page("front.html", runs=runs, latest=latest, total=total, links=links, downloads=DOWNLOADS)
    return Json(
        {
            "title": "pipeline-risk",
            "description": "Risk scores along pipeline routes, segment by segment.",
            "links": [
                links.to("self", "application/json", "This document", query={"f": "json"}),
                links.to("alternate", "text/html", "This document as a web page", query={"f": "html"}),
                links.to("service-desc", OPENAPI, "The API's description", "openapi.json"),
                links.to("service-doc", "text/html", "The API's documentation", "docs"),
                links.to("conformance", "application/json", "The conformance classes", "conformance"),
                links.to("data", "application/json", "The collections", "collections"),
            ],
        }
    )


@router.get("/openapi.json", include_in_schema=False)
def get_description(request: Request, links: TheLinks) -> Response:
    kind = OPENAPI if "vnd.oai.openapi" in request.headers.get("accept", "") else "application/json"
    return Json(request.app.state.description | {"servers": [{"url": links.base}]}, media_type=kind)


@router.get("/docs", include_in_schema=False)
def get_docs() -> Response:
    return _page("docs.html")


@router.head("/health", include_in_schema=False)
@router.get("/health", response_model=documents.Health)
def get_health(request: Request, service: TheService) -> Response:
    """200 if the catalogue answers and the data directory is there. It needs no token."""
    service.store.tokens.ever_made()
    if not service.store.folders.assessments.is_dir():
        raise Unavailable("The data directory is missing.")
    return Json({"status": "ok", "version": request.app.version})
