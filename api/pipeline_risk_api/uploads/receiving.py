"""Reading a multipart body, within the limit on its size."""

from collections.abc import AsyncGenerator, AsyncIterator, Collection
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any

import orjson
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from pipeline_risk_layers.files.text import marked_encoding
from pipeline_risk_layers.problems import InputError, suggestion

from ..refusals import BadRequest, OverLimit
from ..settings import MB

_MOST_PARTS = 200
_LONGEST_TEXT = 1 << 20


@dataclass(frozen=True)
class Form:
    files: dict[str, list[UploadFile]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    def settings(self) -> dict[str, Any]:
        """The `settings` field, sent as text or as a file. Its keys may be spelt as the flags are."""
        text = self.texts.get("settings", "{}")
        if sent := self.files.get("settings"):
            data = sent[0].file.read(_LONGEST_TEXT + 1)
            if len(sent) > 1 or len(data) > _LONGEST_TEXT:
                raise InputError("settings must be one JSON file, of at most 1 MB.")
            try:
                text = data.decode(marked_encoding(data))
            except UnicodeDecodeError:
                raise InputError("The settings file is not Unicode. Save it as UTF-8.") from None
        example = '{"set": {"diameter": "12in"}, "max_length": 100}'
        try:
            given = orjson.loads(text.lstrip("\ufeff"))
        except orjson.JSONDecodeError as error:
            raise InputError(f"settings is not JSON ({error}). Write it like {example}.") from None
        if not isinstance(given, dict) or _deeper_than(3, given):
            raise InputError(f"settings must be a JSON object, like {example}.")
        return {name.lower().replace("-", "_"): value for name, value in given.items()}


def _deeper_than(levels: int, value: object) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return not levels or any(_deeper_than(levels - 1, each) for each in inner)


@asynccontextmanager
async def received(request: Request, fields: Collection[str], max_upload_mb: float) -> AsyncIterator[Form]:
    """A request with no body is an empty form."""
    too_large = OverLimit("max_upload_mb", f"The upload is larger than the limit of {max_upload_mb:,g} MB.")
    length = int(request.headers.get("content-length", 0))
    if length > max_upload_mb * MB:
        raise too_large

    async def counted() -> AsyncGenerator[bytes, None]:
        size = 0
        async for chunk in request.stream():
            if (size := size + len(chunk)) > max_upload_mb * MB:
                raise too_large
            yield chunk

    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        parser = MultiPartParser(
            request.headers, counted(), max_files=_MOST_PARTS, max_fields=_MOST_PARTS, max_part_size=_LONGEST_TEXT
        )
        try:
            parts = await parser.parse()
        except MultiPartException as error:
            raise BadRequest(f"The form cannot be read. {error.message}") from None
    elif length or "transfer-encoding" in request.headers:
        raise InputError("Send the upload as multipart/form-data, as in: curl -F route=@line.zip")
    else:
        parts = FormData()
    try:
        yield _sorted(parts, fields)
    finally:
        await parts.close()


def _sorted(parts: FormData, fields: Collection[str]) -> Form:
    form = Form()
    for name, value in parts.multi_items():
        if name not in fields:
            raise InputError(f"There is no form field '{name[:100]}'. {suggestion(name[:100], fields)}")
        # A browser sends an empty part for a field that was left blank.
        if isinstance(value, UploadFile):
            if value.filename or value.size:
                form.files.setdefault(name, []).append(value)
        elif value.strip() and form.texts.setdefault(name, value.strip()) != value.strip():
            raise InputError(f"The form gives {name} twice. Keep one.")
    for name in sorted(form.files.keys() & form.texts.keys()):
        raise InputError(f"The form gives {name} both as a file and as text. Keep one.")
    if "name" in form.files:
        raise InputError("name must be text, not a file.")
    return form
