"""--where: a condition on the route's columns, written as in SQL.

It differs from SQL where SQL would lose pipe unseen: an unknown status is not 'B', so STATUS <> 'B' keeps it.
"""

import fnmatch
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from lark import Lark, Token, Tree, UnexpectedInput
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive, v_args

from pipeline_risk_layers.arrays import Bools
from pipeline_risk_layers.files.numbers import bare_number, is_unknown
from pipeline_risk_layers.files.vectors import Vector
from pipeline_risk_layers.joining import id_text
from pipeline_risk_layers.problems import InputError, Notices, listing

_GRAMMAR = r"""
?start: both | start "OR"i both                         -> or_
?both: negation | both "AND"i negation                  -> and_
?negation: primary | NOT negation                       -> not_
?primary: "(" start ")"
    | column COMPARISON value                           -> compare
    | column "IS"i [NOT] "NULL"i                        -> is_null
    | column [NOT] "LIKE"i value                        -> like
    | column [NOT] "IN"i "(" value ("," value)* ")"     -> among
?column: WORD | DOUBLE_QUOTED
?value: WORD | DOUBLE_QUOTED | QUOTED
NOT: "NOT"i
COMPARISON: "<>" | "!=" | "<=" | ">=" | "==" | "=" | "<" | ">"
WORD: /[^\s()'",=<>!]+/
QUOTED: /'(?:[^']|'')*'/
DOUBLE_QUOTED: /"(?:[^"]|"")*"/
%ignore /\s+/
"""
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")


def kept_by(condition: str | None, file: Vector, notices: Notices) -> Bools:
    """Which of the file's features meet the condition."""
    if condition is None or not condition.strip():
        return np.ones(len(file.shapes), dtype=bool)
    try:
        tree: Tree[Token] = _parser().parse(condition)
    except UnexpectedInput as error:
        rest = "" if getattr(error, "token", None) == "" else condition[error.pos_in_stream or 0 :]
        raise InputError(
            f"where: cannot follow '{condition[:200]}' {f'from {rest[:30]!r}' if rest else 'to an end'}. "
            "Write it like STATUS <> 'abandoned' AND DIAMETER >= 8."
        ) from None
    test = _Test(file, notices)
    try:
        kept: Bools = test.transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
    noun = "rows" if file.rows else "features"
    if not kept.any():
        held = " ".join(f"{name} holds: {_examples(texts)}." for name, texts in test.texts.items())
        raise InputError(f"where: none of the {noun} of {file.name} meets {condition[:200]}. {held}")
    notices.add(
        "skipped" if not kept.all() else "note",
        f"{file.name}: left out {(~kept).sum():,} of {len(kept):,} {noun}, which do not meet {condition}.",
    )
    for name, texts in test.texts.items():
        if (
            len(blind := np.flatnonzero(~kept & (texts == "") & (file.dimensions >= 0)))
            and name not in test.null_tested
        ):
            notices.add(
                "warning", f"{file.name}: '{name}' is unknown in some that were left out ({file.called(blind)})."
            )
    return kept


def _examples(texts: pd.Series) -> str:
    return listing(texts[texts != ""].value_counts().index, 12) or "nothing"


def _unquoted(token: Token) -> str:
    return str(token) if token.type == "WORD" else token[1:-1].replace(2 * token[0], token[0])


@v_args(inline=True)
class _Test(Transformer_NonRecursive[Token, Any]):
    """Text is compared without regard to letter case or the spaces around it, and numbers as numbers."""

    def __init__(self, file: Vector, notices: Notices) -> None:
        super().__init__()
        self._file, self._notices = file, notices
        self.texts: dict[str, pd.Series] = {}
        self.null_tested: set[str] = set()

    def _column(self, token: Token) -> tuple[str, pd.Series]:
        values = self._file.values(_unquoted(token))
        name = str(values.name)
        if name not in self.texts:
            texts = ["" if is_unknown(value) else id_text(value).removesuffix(" 00:00:00") for value in values]
            self.texts[name] = pd.Series(texts, dtype=object)
        return name, self.texts[name]

    def _matching(self, column: Token, value: Token, fits: Callable[[str, str], bool]) -> Bools:
        (name, texts), text = self._column(column), _unquoted(value).strip()
        wanted = "" if is_unknown(text) else text.casefold()
        found = texts.isin([each for each in texts.unique() if fits(each.casefold(), wanted)]).to_numpy()
        if value.type == "WORD" or not found.any():
            found = found | (self._file.numbers(name) == bare_number(text))
        if not found.any():
            self._notices.add(
                "warning",
                f"where: no value of '{name}' in {self._file.name} is '{text}'. It holds: {_examples(texts)}.",
            )
        return found

    def compare(self, column: Token, sign: Token, value: Token) -> Bools:
        if sign not in _ORDERS:
            return self._matching(column, value, operator.eq) != (sign in ("<>", "!="))
        (name, texts), text = self._column(column), _unquoted(value)
        known, is_number = (texts != "").to_numpy(), not np.isnan(bare_number(text))
        numbers = self._file.numbers(name)
        if is_number and not np.isnan(numbers[known]).any():
            return _ORDERS[sign](numbers, bare_number(text))
        if pd.Series([text, *texts[known].unique()]).str.match(r"\d{4}-\d\d-\d\d").all():
            return known & _ORDERS[sign](texts.str[: len(text)], text).to_numpy()
        raise InputError(
            f"where: {sign} compares plain numbers, or dates such as 2020-12-31, but it is given '{text}' and "
            f"'{name}' holds: {_examples(texts[np.isnan(numbers)] if is_number else texts)}."
        )

    def among(self, column: Token, negated: Token | None, *values: Token) -> Bools:
        return np.any([self._matching(column, value, operator.eq) for value in values], axis=0) != bool(negated)

    def like(self, column: Token, negated: Token | None, value: Token) -> Bools:
        wild = {ord("%"): "*", ord("_"): "?", **{ord(sign): f"[{sign}]" for sign in "*?["}}
        found = self._matching(column, value, lambda text, pattern: fnmatch.fnmatchcase(text, pattern.translate(wild)))
        return found != bool(negated)

    def is_null(self, column: Token, negated: Token | None) -> Bools:
        name, texts = self._column(column)
        self.null_tested.add(name)
        return (texts == "").to_numpy() != bool(negated)

    def not_(self, _: Token, inner: Bools) -> Bools:
        return ~inner

    def and_(self, left: Bools, right: Bools) -> Bools:
        return left & right

    def or_(self, left: Bools, right: Bools) -> Bools:
        return left | right
