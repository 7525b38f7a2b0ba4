"""Absolute links, which GIS clients need."""

from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import Depends, Request


class Links:
    def __init__(self, request: Request) -> None:
        public = request.app.state.service.settings.public_url
        self.base: str = public or f"{request.scope['scheme']}://{request.headers['host']}"
        self._key: dict[str, str] = request.state.key

    def url(self, *path: str, query: dict[str, str] | None = None, template: str = "") -> str:
        """`template` is added to the path as it is, for placeholders such as {z}."""
        text = urlencode({**(query or {}), **self._key}, quote_via=quote, safe=",:/")
        return f"{self.base}/{'/'.join(quote(part, safe='') for part in path)}{template}{'?' if text else ''}{text}"

    def to(self, rel: str, kind: str, title: str, *path: str, query: dict[str, str] | None = None) -> dict[str, str]:
        return {"href": self.url(*path, query=query), "rel": rel, "type": kind, "title": title}


async def _links(request: Request) -> Links:
    return Links(request)


TheLinks = Annotated[Links, Depends(_links)]
