"""Declaring and reading command-line options."""

from typing import Any

import typer

from pipeline_risk_layers.problems import InputError


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def pairs(flag: str, texts: list[str] | None) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and (value or flag == "--column")):
            raise InputError(f"{flag} {text}: write it as NAME=VALUE, with no space around the = sign.")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice, as {pairs[name]} and as {value}. Keep one.")
    return pairs or None
