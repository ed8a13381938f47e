"""Arithmetic modulo the witness's prime. Whatever is divided by is tested to be a unit."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from gmpy2 import gcd, mpq, mpz, powmod

from .limits import Limits
from .polynomials import Polynomial

Row = dict[int, mpz]


class Residues:
    def __init__(self, prime: int, limits: Limits) -> None:
        self.prime, self.limits = mpz(prime), limits
        self.cost = 1 + prime.bit_length() ** 2 // 500_000
        """The steps that one product counts as."""

    def power(self, base: int, exponent: int) -> mpz:
        self.limits.spend(self.cost * (4 + exponent.bit_length()))
        if exponent < 0 and not self.is_unit(base):
            raise ZeroDivisionError
        return powmod(base, exponent, self.prime)

    def is_unit(self, number: int) -> bool:
        return gcd(number, self.prime) == 1

    def term(self, coefficient: mpq, exponents: Sequence[int], point: Sequence[int]) -> mpz:
        value = coefficient.numerator * self.power(coefficient.denominator, -1) % self.prime
        for base, exponent in zip(point, exponents, strict=True):
            if exponent:
                value = value * self.power(base, exponent) % self.prime
        return value

    def value(self, polynomial: Polynomial, point: Sequence[int]) -> mpz:
        return sum(self.term(c, e, point) for e, c in polynomial.items()) % self.prime

    def rank(self, matrix: list[Row], enough: int) -> int:
        """Gaussian elimination on the shortest row each time, until there are `enough` pivots."""
        prime, limits = self.prime, self.limits
        rows = [{j: a % prime for j, a in row.items() if a % prime} for row in matrix]
        holders: dict[int, set[int]] = {}
        for i, row in enumerate(rows):
            for j in row:
                holders.setdefault(j, set()).add(i)
        queue = [(len(row), i) for i, row in enumerate(rows)]
        heapify(queue)
        pivots, entries = 0, sum(map(len, rows))
        while queue and pivots < enough:
            length, i = heappop(queue)
            if not length or length != len(rows[i]):
                continue
            row, rows[i] = rows[i], {}
            for j in row:
                holders[j].remove(i)
            column = min(row, key=lambda j: len(holders[j]))
            inverse = self.power(row.pop(column), -1)
            pivots, entries = pivots + 1, entries - length
            limits.spend(self.cost * length * len(holders[column]))
            for k in holders.pop(column):
                other = rows[k]
                entries -= len(other)
                factor = other.pop(column) * inverse % prime
                for j, a in row.items():
                    if j not in other:
                        holders[j].add(k)
                    if value := (other.get(j, 0) - factor * a) % prime:
                        other[j] = value
                    else:
                        other.pop(j, None)
                        holders[j].remove(k)
                entries += len(other)
                limits.hold(entries * self.cost, limits.entries, "entries in a matrix")
                heappush(queue, (len(other), k))
        return pivots
