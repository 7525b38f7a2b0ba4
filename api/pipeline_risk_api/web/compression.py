"""gzip, for the clients that accept it and the types that gain from it."""

import re

from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

ALREADY_PACKED = (
    "image/png",
    "application/zip",
    "application/vnd.apache.parquet",
    "application/vnd.google-earth.kmz",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)


def wants_gzip(headers: Headers) -> bool:
    """A range counts the file's own bytes, so it is sent as it is."""
    offers = [offer.replace(" ", "") for offer in headers.get("accept-encoding", "").split(",")]
    return "range" not in headers and any(re.fullmatch(r"gzip(;q=(?!0\.?0*$).*)?", offer) for offer in offers)


class Compression:
    def __init__(self, app: ASGIApp) -> None:
        self._plain = app
        # The fastest level is enough, since segments repeat so much.
        self._packed = GZipMiddleware(app, compresslevel=1, exclude_content_types=ALREADY_PACKED)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        packs = scope["type"] == "http" and scope["method"] != "HEAD" and wants_gzip(Headers(scope=scope))
        await (self._packed if packs else self._plain)(scope, receive, send)
