"""Reading what comes with a system: the bytes of a file, a list of terms, a list of values."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from exactint.errors import InputError, LimitError
from exactint.systems import limits
from exactint.systems.evaluation import Evaluator, number_parts, symbol_names
from exactint.systems.nodes import bounded_depth, refusal

if TYPE_CHECKING:
    from exactint.systems.system import System

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
MOST_BYTES = 4 * limits.CHARACTERS + 4


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16 or cp1252, with or without a mark, in Unix line ends."""
    if len(data) > MOST_BYTES:
        raise LimitError(f"the input is past the limit of {limits.CHARACTERS:,} characters")
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data:
        # Equations are mostly ASCII, whose high bytes in UTF-16 are zero.
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("the input is not text in UTF-8, UTF-16 or cp1252", "Save it as UTF-8.")


def read_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return decode(file.read(MOST_BYTES + 1))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def split_values(text: str) -> list[str]:
    """The pieces between the commas that lie outside all brackets.

    >>> split_values("1, 2/3, CRootOf(z^3 - z - 1, 0)")
    ['1', '2/3', 'CRootOf(z^3 - z - 1, 0)']
    """
    pieces, start, depth = [], 0, 0
    for i, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            pieces.append(text[start:i].strip())
            start = i + 1
    return [piece for piece in (*pieces, text[start:].strip()) if piece]


def read_terms(system: System, terms: str | Iterable[object]) -> list[tuple[Fraction, ...]]:
    """The exponents of each distinct monomial, over the variables. Numeric factors are dropped."""
    if not isinstance(terms, Iterable):
        terms = [terms]
    variables = system._flow.variables
    found: dict[tuple[Fraction, ...], None] = {}
    with bounded_depth():
        for term in split_values(terms) if isinstance(terms, str) else terms:
            found[_exponents(system, term, variables)] = None
    if not found:
        raise InputError("the list of terms is empty", 'Write it as "x^2, x*y, y^2".')
    return list(found)


def _exponents(system: System, term: object, variables: tuple[str, ...]) -> tuple[Fraction, ...]:
    tree = system._reading.resolve(term, "the terms").tree
    label = "this term" if tree.place else f"the term {term}"
    for name in symbol_names([tree]):
        if name not in variables:
            remedy = f"A term is a product of powers of {', '.join(variables[:20])}."
            raise refusal(tree.place, f"{label} holds {name}, which is not a variable", remedy)
    evaluator = Evaluator(variables, len(variables))
    value = evaluator.run(lambda: evaluator.value(tree))
    above = list(number_parts(value.num))
    if len(above) > 1 or len(value.den) > 1:
        raise refusal(tree.place, f"{label} is not a monomial", "List its terms one by one.")
    if not value.used_symbols():
        raise refusal(tree.place, f"{label} is constant", "An ansatz never holds the constant.")
    exponents = zip(above[0], value.den.degrees()[1:], evaluator.steps, strict=True)
    return tuple(Fraction(e - int(k), step) for e, k, step in exponents)
