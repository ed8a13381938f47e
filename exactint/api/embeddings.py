"""Points with algebraic coordinates as SymPy expressions, one conjugate at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from exactint.algebra import matrices, univariate
from exactint.algebra.fields import Element, Field, coefficients_in
from exactint.algebra.matrices import Matrix
from exactint.algebra.morphisms import Morphism
from exactint.algebra.numbers import ZERO, AlgebraicNumber, embeddings_over, roots_at, value_of
from exactint.algebra.univariate import Univariate
from exactint.systems.system import System
from exactint.systems.vector_field import VectorField

if TYPE_CHECKING:
    from sympy import Expr


_REWRITTEN_DEGREES = range(3, 17)
"""In these fields a coefficient is often much simpler than a polynomial in θ makes it look."""


@dataclass(frozen=True)
class Embedding:
    """One value of a field's θ: a number, or a formula where the modulus holds symbols."""

    system: System
    number: AlgebraicNumber = ZERO
    formula: Expr | None = None
    flow: VectorField | None = None
    """The system in finer roots, where elements are written in those."""

    def __call__(self, element: Element) -> Expr:
        import sympy

        printer, flow = self.system._printer, self.flow or self.system._flow
        steps = dict(zip(flow.field.symbols, flow.steps, strict=True))
        if self.formula is None:
            whole = printer.foreign(element, self.number, steps)
            own = self.number == flow.theta or element.num.degrees()[0] <= 0
            if own or self.number.degree not in _REWRITTEN_DEGREES:
                return whole
            return min(whole, self._by_coefficient(element, steps) or whole, key=sympy.count_ops)
        plain = Field(element.field.symbols)
        parts = (plain.element(part, element.den) for part in coefficients_in(element.num, 0))
        terms = (
            printer.foreign(part, ZERO, steps) * self.formula**k for k, part in enumerate(parts)
        )
        return sympy.expand(sympy.Add(*terms))

    def _by_coefficient(self, element: Element, steps: dict[str, int]) -> Expr | None:
        """With each algebraic coefficient in radicals of its own, if all have such a form."""
        import sympy

        from exactint.systems.radicals import in_radicals

        field, terms = element.field, []
        for monomial, coefficient in element.numerator().terms(len(field.symbols)).items():
            number = in_radicals(value_of(coefficient, self.number))
            if number is None:
                return None
            rest = field.monomial(monomial) / element.denominator()
            terms.append(number * self.system._printer.foreign(rest, ZERO, steps))
        return sympy.Add(*terms)

    def roots(self, irreducible: Univariate) -> list[Expr]:
        if len(irreducible) == 2:
            return [self(-irreducible[0] / irreducible[1])]
        if self.formula is None and not any(c.used_symbols() for c in irreducible):
            return list(map(self.system._printer.number, roots_at(irreducible, self.number)))
        return _formulas(list(map(self, irreducible)))

    def eigenvalues(self, matrix: Matrix) -> list[Expr]:
        blocks = (matrices.submatrix(matrix, own) for own in matrices.diagonal_blocks(matrix))
        factors = (univariate.factor(matrices.characteristic_polynomial(b)) for b in blocks)
        return [root for own in factors for f, times in own for root in self.roots(f) * times]


def embeddings(system: System, point: Morphism, flow: VectorField | None = None) -> list[Embedding]:
    """The conjugates of a point at which the system's own algebraic numbers keep their values."""
    field, theta = point.target, system._flow.theta
    if not field.has_symbolic_modulus:
        return [
            Embedding(system, value, flow=flow) for value in embeddings_over(point.images[0], theta)
        ]
    assert field.modulus is not None
    rational, plain = Embedding(system), Field(field.symbols)
    modulus = [rational(plain.element(part)) for part in coefficients_in(field.modulus, 0)]
    found = [Embedding(system, formula=formula, flow=flow) for formula in _formulas(modulus)]
    return [one for one in found if theta == ZERO or _may_equal(one(point.images[0]), theta)]


def count_conjugates(system: System, point: Morphism) -> int:
    return point.target.degree // system._flow.field.degree


def _formulas(coefficients: list[Expr]) -> list[Expr]:
    """The roots of a polynomial with symbols: radicals where they are short, else `RootOf`."""
    import sympy

    if len(coefficients) == 3:
        c, b, a = coefficients
        above, below = sympy.together(b**2 - 4 * a * c).as_numer_denom()
        # Either sign will do, so squares leave the root whatever the symbols' values are.
        powers = sympy.factor(above * below).as_powers_dict().items()
        whole = {base: k // 2 for base, k in powers if base.free_symbols and k % 1 == 0}
        outside = sympy.Mul(*(base**k for base, k in whole.items()))
        root = outside / below * sympy.sqrt(sympy.factor(above * below / outside**2))
        return [-b / (2 * a) + side * root / (2 * a) for side in (-1, 1)]
    unknown = sympy.Symbol("_Z")
    polynomial = sympy.Add(*(c * unknown**k for k, c in enumerate(coefficients)))
    degree = len(coefficients) - 1
    if sum(c != 0 for c in coefficients) <= 3:
        found = sympy.roots(polynomial, unknown, multiple=True, cubics=False, quartics=False)
        if len(found) == degree:
            return list(found)
    return [sympy.Function("RootOf")(polynomial, k) for k in range(degree)]


def _may_equal(formula: Expr, number: AlgebraicNumber) -> bool:
    """Tells the conjugates of a number apart, in a formula that is constant on each branch."""
    import sympy

    symbols = sorted(formula.free_symbols, key=str)
    value = formula.evalf(30, subs={s: sympy.Rational(8 + 3 * i, 7) for i, s in enumerate(symbols)})
    if value.has(sympy.Function):
        return True
    others = [AlgebraicNumber(number.coefficients, i) for i in range(number.degree)]
    return min(others, key=lambda other: abs(complex(other) - complex(value))) == number
