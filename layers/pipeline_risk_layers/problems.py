"""What we tell users about their data: refusals and notices."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

Level = Literal["warning", "repaired", "skipped", "note"]


class InputError(ValueError):
    """Input that cannot be assessed. The message names the place, the cause and the mend."""


@dataclass(frozen=True)
class Notice:
    """Something to know before trusting a result."""

    level: Level
    message: str


class Notices(list[Notice]):
    """The notices of one assessment, each once, in the order they arose."""

    def add(self, level: Level, message: str) -> None:
        notice = Notice(level, message)
        if notice not in self:
            self.append(notice)


def in_order(notices: Iterable[Notice]) -> list[Notice]:
    """The gravest first."""
    return sorted(notices, key=lambda notice: get_args(Level).index(notice.level))


def listing(items: Iterable[object], most: int = 6) -> str:
    """`a, b, c and 4 more`."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(number: int, noun: str) -> str:
    """`1 feature`, `2 features`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` is most likely a slip for."""
    folded = {option.casefold(): option for option in known}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The sentences that follow a refusal of `name`: the nearest name, and the choices if they are few."""
    options = list(known)
    match = nearest(name, options)
    guess = f"Did you mean '{match}'?" if match else ""
    if not options or (match and len(options) > 12):
        return guess
    return f"{guess} Choose from: {listing(options, 25)}.".strip()
