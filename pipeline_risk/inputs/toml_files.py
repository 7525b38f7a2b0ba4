"""Reading a user's TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from pipeline_risk_layers.files.text import read_text
from pipeline_risk_layers.problems import InputError, Notices


def read_toml(path: Path, notices: Notices) -> dict[str, Any]:
    try:
        # Text that was pasted from a page or a letter brings no-break spaces with it.
        return tomllib.loads(
            re.sub(r"(?m)^[^\"'\n]+", lambda key: key[0].replace("\u00a0", " "), read_text(path, notices))
        )
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name} is not valid TOML: {error}. Text and values with units go in quotes, "
            """as in diameter = "12in", and a path with backslashes in 'single quotes'."""
        ) from None
