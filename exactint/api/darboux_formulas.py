"""Darboux polynomials and their integrals as SymPy expressions, in real form for a real system.

For a pair of complex conjugates f = A ± iB with weights μ = a ± ib, the sum of μ·log f is
a·log(A² + B²) − 2b·atan(B/A), up to a constant.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exactint.algebra.fields import Element
from exactint.algebra.numbers import roots_at
from exactint.algebra.univariate import Univariate
from exactint.api.embeddings import Embedding
from exactint.darboux.derivation import Derivation
from exactint.darboux.polynomials import Darboux, clearing_factor, content
from exactint.darboux.real_parts import real_and_imaginary
from exactint.darboux.relations import Integral
from exactint.systems.system import System

if TYPE_CHECKING:
    from sympy import Expr


class Formulas:
    def __init__(self, system: System, derivation: Derivation) -> None:
        self.system, self.derivation = system, derivation
        self.expression = system._printer.expression
        self.is_real = system._flow.theta.ball().imag.is_zero()
        self._roots: dict[Darboux, list[tuple[Expr, Expr]]] = {}

    def conjugates(self, darboux: Darboux) -> Iterator[tuple[Expr, Expr]]:
        """Each polynomial with its cofactor."""
        import sympy

        clock = self.derivation.clock
        cofactor = [part / clock for part in darboux.cofactor]
        roots = self._plain_roots(darboux.minimal) if darboux.count > 2 else []
        if not any(root.has(sympy.CRootOf) for root in roots):
            roots = [real + sympy.I * imaginary for real, imaginary in self.roots(darboux)]
        for root in roots:
            yield self.at(darboux.polynomial, root), self.at(cofactor, root)

    def integral(self, integral: Integral) -> Expr:
        import sympy

        integral = self.normalized(integral)
        powers: list[tuple[Expr, Expr]] = []
        angles: list[Expr] = []
        for darboux, weight in integral.weights.items():
            self.add_logarithms(darboux, weight, powers, angles)
        time = self.expression(integral.rate) * self.system._printer.symbol(self.system._time)
        if not integral.function and not angles:
            return sympy.Mul(*(base**power for base, power in powers), sympy.exp(-time))
        logarithms = (power * sympy.log(base) for base, power in powers)
        total = sympy.Add(self.function(integral.function), *logarithms, *angles, -time)
        return total.primitive()[1] if angles else total

    def normalized(self, integral: Integral) -> Integral:
        """The multiple with no denominator and no common factor that is free of the variables."""
        size, field = self.derivation.size, integral.function.field
        numbers = [a for weight in integral.weights.values() for a in weight if a]
        function = integral.function
        if function:
            common = content(list(function.denominator().terms(size).values()))
            numbers += (a / common for a in function.numerator().terms(size).values())
        if len(integral.weights) == 1 and not function and len(numbers) == 1:
            return integral.scaled(numbers[0].inverse())
        relative = [a / numbers[0] for a in numbers]
        scale = clearing_factor([*relative, field.one]) / numbers[0]
        return integral.scaled(scale)

    def function(self, function: Element) -> Expr:
        """A rational function with its denominator in factors."""
        import sympy

        field = function.field
        if len(function.den) == 1:
            return self.expression(function)
        constant, factors = function.den.factor()
        below = (self.expression(field.element(f)) ** int(k) for f, k in factors)
        return self.expression(field.element(function.num / constant)) / sympy.Mul(*below)

    def add_logarithms(
        self,
        darboux: Darboux,
        weight: Univariate,
        powers: list[tuple[Expr, Expr]],
        angles: list[Expr],
    ) -> None:
        import sympy

        if not any(weight[1:]):
            powers.append((self.expression(darboux.norm), self.expression(weight[0])))
            return
        roots = self.roots(darboux)
        for place, (real, imaginary) in enumerate(roots):
            if imaginary == 0:
                powers.append((self.at(darboux.polynomial, real), self.at(weight, real)))
            elif (real, -imaginary) not in roots[:place]:
                a, b = self.parts_at(weight, real, imaginary)
                along, across = self.parts_at(darboux.polynomial, real, imaginary)
                square = along**2 + across**2
                if len(roots) == 2:
                    square = self.expression(darboux.norm)
                elif not square.has(sympy.CRootOf):
                    square = sympy.expand(square)
                powers += [(square, a)] if a != 0 else []
                angles += [-2 * b * sympy.atan(across / along)] if b != 0 else []

    def at(self, polynomial: Univariate, root: Expr) -> Expr:
        return self._combine(polynomial, [root**j for j in range(len(polynomial))], root)

    def parts_at(self, polynomial: Univariate, real: Expr, imaginary: Expr) -> tuple[Expr, Expr]:
        """The real and the imaginary part, for real values of the variables."""
        import sympy

        u, v = sympy.symbols("u v", real=True, cls=sympy.Dummy)
        powers = (sympy.expand((u + sympy.I * v) ** j) for j in range(len(polynomial)))
        parts = [[p.xreplace({u: real, v: imaginary}) for p in w.as_real_imag()] for w in powers]
        along, across = (
            self._combine(polynomial, own, real + imaginary) for own in zip(*parts, strict=True)
        )
        return along, across

    def _combine(self, polynomial: Univariate, powers: Sequence[Expr], root: Expr) -> Expr:
        """Σ coefficient·power, multiplied out unless that would repeat a long root many times."""
        import sympy

        if not any(polynomial[1:]):
            return self.expression(polynomial[0]) * powers[0]
        pairs = zip(map(self.expression, polynomial), powers, strict=True)
        if len(polynomial) > 2 and (not root.is_number or root.has(sympy.CRootOf)):
            return sympy.Add(*(c * power for c, power in pairs))
        return sympy.Add(*(sympy.expand_mul(c * sympy.expand(p), deep=False) for c, p in pairs))

    def roots(self, darboux: Darboux) -> list[tuple[Expr, Expr]]:
        """Each root as (u, v) for u + iv, where v is zero unless u and v are known to be real."""
        if darboux not in self._roots:
            self._roots[darboux] = list(self._find_roots(darboux.minimal))
        return self._roots[darboux]

    def _find_roots(self, minimal: Univariate) -> Iterator[tuple[Expr, Expr]]:
        import sympy

        theta, zero, printer = self.system._flow.theta, sympy.S.Zero, self.system._printer
        if len(minimal) == 3:
            centre = -minimal[1] / 2
            square = centre * centre - minimal[0]
            imaginary = self.is_real and self._is_negative(square)
            half = self._square_root(-square if imaginary else square)
            for side in (half, -half):
                middle = self.expression(centre)
                yield (middle, side) if imaginary else (middle + side, zero)
        elif len(minimal) > 2 and self.is_real and not any(c.used_symbols() for c in minimal):
            for root in roots_at(minimal, theta):
                if root.ball().imag.is_zero():
                    yield printer.number(root), zero
                elif root.ball().imag > 0:
                    real, imaginary = map(printer.number, real_and_imaginary(root))
                    yield from ((real, imaginary), (real, -imaginary))
        else:
            yield from ((root, zero) for root in self._plain_roots(minimal))

    def _plain_roots(self, minimal: Univariate) -> list[Expr]:
        import sympy

        if len(minimal) != 4 or not any(c.used_symbols() for c in minimal):
            return Embedding(self.system, self.system._flow.theta).roots(minimal)
        unknown = sympy.Dummy()
        cubic = sympy.Add(*(self.expression(c) * unknown**j for j, c in enumerate(minimal)))
        return list(sympy.roots(cubic, unknown, multiple=True))

    def _split_square(self, square: Element) -> tuple[Element, Element]:
        """(a, b) with square = a²·b, where b is a squarefree polynomial."""
        field = square.field
        constant, factors = (square.num * square.den).factor()
        outside, inside = square.denominator().inverse(), field(constant)
        for factor, power in factors:
            outside *= field.element(factor) ** (int(power) // 2)
            inside *= field.element(factor) ** (int(power) % 2)
        return outside, inside

    def _square_root(self, square: Element) -> Expr:
        import sympy

        outside, inside = self._split_square(square)
        return self.expression(outside) * sympy.sqrt(sympy.factor_terms(self.expression(inside)))

    def _is_negative(self, square: Element) -> bool:
        """Whether it is negative, for all positive values of the parameters if it has any."""
        inside = self._split_square(square)[1]
        coefficients = inside.terms(len(inside.field.symbols)).values()
        return all(self.expression(c).is_negative for c in coefficients)
