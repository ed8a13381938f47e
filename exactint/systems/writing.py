"""Writing elements of a rational field as text, without SymPy."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq, fmpq_mpoly

from exactint.algebra.fields import Element


def write(element: Element, steps: Sequence[int], names: Sequence[str] | None = None) -> str:
    """The element in the input format. Should it hold θ, that is written as 'theta'."""
    names = ("theta", *(names or element.field.symbols))
    steps = (1, *steps)
    if len(element.den) == 1:
        return _polynomial(element.num, element.den.degrees(), names, steps)
    blank = (0,) * len(names)
    above, below = (_polynomial(part, blank, names, steps) for part in (element.num, element.den))
    return f"({above})/({below})" if len(element.num) > 1 else f"{above}/({below})"


def _polynomial(
    polynomial: fmpq_mpoly, shift: Sequence[int], names: Sequence[str], steps: Sequence[int]
) -> str:
    text = []
    for monomial, coefficient in polynomial.terms():
        powers = [
            (name, Fraction(int(e - k), step))
            for name, e, k, step in zip(names, monomial, shift, steps, strict=True)
            if e != k
        ]
        text += [" - " if coefficient < 0 else " + ", _term(abs(coefficient), powers)]
    return ("-" if text[0] == " - " else "") + "".join(text[1:]) if text else "0"


def _term(coefficient: fmpq, powers: list[tuple[str, Fraction]]) -> str:
    above = [_power(name, e) for name, e in powers if e > 0]
    below = [_power(name, -e) for name, e in powers if e < 0]
    if coefficient.p != 1 or not above:
        above.insert(0, str(coefficient.p))
    if coefficient.q != 1:
        below.insert(0, str(coefficient.q))
    if len(below) > 1:
        return f"{'*'.join(above)}/({'*'.join(below)})"
    return "/".join(["*".join(above), *below])


def _power(name: str, exponent: Fraction) -> str:
    if exponent == 1:
        return name
    return f"{name}^{exponent}" if exponent.denominator == 1 else f"{name}^({exponent})"
