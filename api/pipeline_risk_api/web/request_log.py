"""A line in the log for each request."""

import logging
import time
from urllib.parse import parse_qsl, quote, urlencode

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..store.tokens import TOKEN_PATTERN

log = logging.getLogger("pipeline_risk_api.requests")

_PLAIN = {"limit", "offset", "f", "sortby", "properties", "crs", "bbox-crs", "status"}
"""The parameters whose values are logged. Others may hold a token, or tell where a route lies."""


class RequestLog:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        start, status, size, target = time.perf_counter(), 500, 0, _target(scope)

        async def watching(message: Message) -> None:
            nonlocal status, size
            status, size = message.get("status", status), size + len(message.get("body", b""))
            await send(message)

        try:
            await self._app(scope, receive, watching)
        finally:
            client, who = (scope["client"] or ["-"])[0], scope.get("state", {}).get("token_id", "-")
            milliseconds = 1000 * (time.perf_counter() - start)
            log.info("%s %s %s %s %d %d B %.0f ms", client, who, scope["method"], target, status, size, milliseconds)


def _target(scope: Scope) -> str:
    pairs = parse_qsl(scope["query_string"].decode(errors="replace"), keep_blank_values=True)
    query = urlencode([(name, value if name in _PLAIN else "*") for name, value in pairs], safe="*,:/")
    return TOKEN_PATTERN.sub("*", quote(scope["path"], errors="replace") + (f"?{query}" if query else ""))
