"""The proof that the integrals in an ansatz form a space of exactly the stated dimension.

Each name x_i is a power z_i^root_i. The derivative along the flow is L = Σ u_i·z_i ∂/∂z_i, with
u_i = rate_i / (root_i·x_i).

At least: each listed integral has LΦ = 0 exactly, and the products of them in the basis lie in the
ansatz and are linearly independent.
At most: modulo a prime, with values for θ and the parameters, the matrix of L on the ansatz has
rank at least unknowns − dimension. A minor that is a unit there is not zero over ℂ.
"""

from math import prod
from operator import add, mul
from random import Random

from gmpy2 import is_prime, mpq, mpz

from .certificate import Certificate, Lattice, parse
from .limits import Limits
from .polynomials import (
    Denominator,
    Exponents,
    Polynomial,
    collect,
    multiply,
    numerator_of_sum,
    times_missing,
    vanishes,
)
from .residues import Residues, Row
from .statement import statement

_SHORT = 2000
"""Up to this many terms, or one for each unknown, a common denominator is multiplied out."""


class FalseCertificateError(Exception):
    """The file is well formed, but does not prove its statement."""


def prove(data: bytes, limits: Limits) -> str:
    """The statement that the file proves."""
    certificate = parse(data, limits)
    proof = _Proof(certificate, limits)
    try:
        proof.check_witness()
        independent = proof.check_lower_bound()
        proof.check_upper_bound()
    except ZeroDivisionError:
        raise FalseCertificateError("a denominator vanishes modulo the prime") from None
    return statement(certificate, len(proof.monomials), independent, limits)


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise FalseCertificateError(complaint)


def _dot(left: list[int], right: Exponents) -> int:
    return sum(map(mul, left, right))


def _monomials(ansatz: Lattice, limits: Limits) -> list[Exponents]:
    """Every start that is kept can be completed by the lowest exponents, so none is wasted."""
    slack = ansatz.bound - _dot(ansatz.grades, tuple(ansatz.lowest))
    starts: list[tuple[Exponents, int]] = [((), slack)] if slack >= 0 else []
    for grade, low, stride in zip(ansatz.grades, ansatz.lowest, ansatz.strides, strict=True):
        cost = grade * stride
        count = sum(left // cost + 1 for _, left in starts)
        limits.hold(count - 1, limits.unknowns, "unknowns")
        limits.hold(count * len(ansatz.grades) // 8, limits.entries, "entries in a matrix")
        limits.spend(count)
        starts = [
            ((*start, low + k * stride), left - k * cost)
            for start, left in starts
            for k in range(left // cost + 1)
        ]
    return [exponents for exponents, _ in starts if any(exponents)]


class _Proof:
    def __init__(self, certificate: Certificate, limits: Limits) -> None:
        self.file, self.limits = certificate, limits
        self.size = len(certificate.variables)
        self.modulo = Residues(certificate.prime, limits)
        self.point = [certificate.root, *certificate.point]
        ansatz = certificate.ansatz
        self.monomials = _monomials(ansatz, limits) if isinstance(ansatz, Lattice) else ansatz
        limits.hold(len(self.monomials), limits.unknowns, "unknowns")
        self.relative: list[tuple[Polynomial, Denominator]] = []
        """The u_i."""
        for i, (numerator, denominator) in enumerate(certificate.rates):
            root = certificate.roots[i]
            below = tuple(-root * (k == i + 1) for k in range(len(self.point)))
            self.relative.append((multiply(numerator, {below: mpq(1, root)}, limits), denominator))

    def check_witness(self) -> None:
        """Makes sure that the reduction speaks for every complex root θ of the polynomial m.

        The roots of m have size below `reach`, so a factor g of m has |g(root)| > root − reach.
        If that exceeds m(root)/prime, then g(root) and the prime have a common factor q, and
        θ ↦ root maps ℤ[θ] to ℤ/q for each root θ of g. So m need not be shown irreducible, and
        since every pivot is tested to be a unit, nothing rests on the test of primality either.
        """
        file = self.file
        _require(file.prime > 1 and is_prime(file.prime), "the witness's prime is not prime")
        self.limits.spend(len(file.theta) ** 2 * file.root.bit_length() // 64)
        value = mpz(0)
        for coefficient in reversed(file.theta):
            value = value * file.root + coefficient
        _require(value % file.prime == 0, "the witness's root is not a root modulo the prime")
        *lower, _ = (c.bit_length() for c in file.theta)
        reach = 2 << max(-(-bits // (len(lower) - k)) for k, bits in enumerate(lower))
        _require(
            file.root - reach > abs(value) // file.prime,
            "the witness's root is too small to speak for every value of theta",
        )
        for divisor in file.divisors:
            self.modulo.power(self.modulo.value(divisor, self.point), -1)

    def check_lower_bound(self) -> int:
        """Returns how many of the integrals are shown to be functionally independent."""
        file, members = self.file, set(self.monomials)
        _require(len(file.basis) == file.dimension, "the basis does not have the stated dimension")
        gradients: list[Row] = []
        for number, integral in enumerate(file.integrals, 1):
            inside = all(e[1 : self.size + 1] in members for e in integral)
            _require(integral and inside, f"integral {number} is zero, or not in the ansatz")
            self.limits.spend(self.size * len(integral))
            scaled = [
                collect((e, c * e[i + 1]) for e, c in integral.items()) for i in range(self.size)
            ]
            parts = zip(scaled, self.relative, strict=True)
            terms = [(multiply(g, u, self.limits), below) for g, (u, below) in parts if g]
            derivative = numerator_of_sum(terms, file.divisors, self.limits)
            _require(
                vanishes(derivative, file.theta, self.limits),
                f"the derivative of integral {number} is not zero",
            )
            gradients.append({i: self.modulo.value(g, self.point) for i, g in enumerate(scaled)})
        self.check_products_are_in_the_ansatz()
        independent = self.modulo.rank(gradients, self.size)
        # Distinct products of functionally independent functions are linearly independent, and so
        # are polynomials with distinct leading monomials.
        if independent == len(file.integrals):
            marks: set[object] = {frozenset(powers.items()) for powers in file.basis}
        else:
            leads = list(map(self.leading_monomial, file.integrals))
            self.limits.spend(self.size * sum(map(len, file.basis)))
            marks = {
                tuple(
                    sum(leads[k][i] * power for k, power in powers.items())
                    for i in range(self.size)
                )
                for powers in file.basis
            }
        _require(len(marks) == file.dimension, "the basis is not shown to be linearly independent")
        return independent

    def check_products_are_in_the_ansatz(self) -> None:
        """With lowest exponents 0, a product of members is one if its grade is in bounds."""
        ansatz = self.file.ansatz
        products = [powers for powers in self.file.basis if sum(powers.values()) != 1]
        if products:
            _require(all(products), "the basis holds a constant")
            if not isinstance(ansatz, Lattice) or any(ansatz.lowest):
                raise FalseCertificateError("a product is not shown to be in the ansatz")
            tops = [max(_dot(ansatz.grades, e[1:]) for e in one) for one in self.file.integrals]
            grades = (sum(tops[k] * power for k, power in powers.items()) for powers in products)
            _require(max(grades) <= ansatz.bound, "a product in the basis is not in the ansatz")

    def leading_monomial(self, integral: Polynomial) -> Exponents:
        """The last by weight under `order`, and then by exponents. That order respects products."""
        monomials = (e[1 : self.size + 1] for e in integral)
        lead = max(monomials, key=lambda monomial: (_dot(self.file.order, monomial), monomial))
        part = {e: c for e, c in integral.items() if e[1 : self.size + 1] == lead}
        self.modulo.power(self.modulo.value(part, self.point), -1)
        return lead

    def check_upper_bound(self) -> None:
        needed = len(self.monomials) - self.file.dimension
        common: Denominator = {}
        for _, own in self.relative:
            common |= {k: max(power, common.get(k, 0)) for k, power in own.items()}
        terms = prod(len(self.file.divisors[k]) ** min(power, 64) for k, power in common.items())
        if terms <= max(_SHORT, len(self.monomials)):
            rows = self.rows_by_monomial(common)
        else:
            rows = self.rows_by_point(needed)
        rank = self.modulo.rank(rows, needed)
        _require(
            rank == needed,
            f"the witness leaves room for {len(self.monomials) - rank} linearly independent "
            f"integrals, not {self.file.dimension}",
        )

    def rows_by_monomial(self, common: Denominator) -> list[Row]:
        """The coefficients in common·L(z^e) = Σ over shifts s of (a_s · e)·z^(e + s).

        Only the shifts of the greatest weight are kept. They must annihilate the part of greatest
        weight of an integral, so their kernel is at least as large. With weights 0, all are kept.
        """
        file, size = self.file, self.size
        constants = [file.root, *[1] * size, *file.point[size:]]
        table: dict[Exponents, list[int]] = {}
        for i, (numerator, own) in enumerate(self.relative):
            for e, c in times_missing(numerator, own, common, file.divisors, self.limits).items():
                factors = table.setdefault(e[1 : size + 1], [0] * size)
                factors[i] += self.modulo.term(c, e, constants)
        top = max((_dot(file.weights, shift) for shift in table), default=0)
        table = {shift: a for shift, a in table.items() if _dot(file.weights, shift) == top}
        self.limits.spend(len(table) * len(self.monomials) * (size + self.modulo.cost))
        rows: dict[Exponents, Row] = {}
        entries = 0
        for column, monomial in enumerate(self.monomials):
            for shift, factors in table.items():
                if entry := _dot(factors, monomial):
                    rows.setdefault(tuple(map(add, monomial, shift)), {})[column] = entry
                    entries += self.modulo.cost + size // 16
            self.limits.hold(entries, self.limits.entries, "entries in a matrix")
        return list(rows.values())

    def rows_by_point(self, count: int) -> list[Row]:
        """The values of L(z^e) = (u · e)·z^e at some points, which need no common denominator."""
        file, modulo, rng = self.file, self.modulo, Random(0)
        self.limits.hold(count * len(self.monomials), self.limits.entries, "entries in a matrix")
        rows = []
        for _ in range(count):
            place = [rng.randrange(1, file.prime) for _ in range(self.size)]
            point = [file.root, *place, *file.point[self.size :]]
            below = [modulo.value(divisor, point) for divisor in file.divisors]
            u = [
                modulo.value(numerator, point)
                * prod(modulo.power(below[k], -power) for k, power in own.items())
                % modulo.prime
                for numerator, own in self.relative
            ]
            values = (_dot(u, e) * modulo.term(mpq(1), e, place) for e in self.monomials)
            rows.append(dict(enumerate(values)))
        return rows
