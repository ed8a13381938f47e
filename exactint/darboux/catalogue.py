"""The irreducible Darboux polynomials, one grade after another.

Each grade is settled by the search for cofactors or, where that is hard and the system is small,
by extactic polynomials. Where neither finishes, the cofactors that are plain to see are still tried.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random

from exactint.algebra.budget import Budget
from exactint.algebra.fields import Element
from exactint.algebra.modular import UnluckyError
from exactint.darboux.cofactors import CofactorSearch
from exactint.darboux.conjugates import Cofactor
from exactint.darboux.derivation import Derivation
from exactint.darboux.exponents import Points
from exactint.darboux.extactic import Extactic, extactic_cost
from exactint.darboux.families import Families
from exactint.darboux.polynomials import Darboux
from exactint.progress import Progress, silent

logger = logging.getLogger(__name__)

STEPS = 2_000_000
"""The budget of one grade, up to `_ROUTINE_GRADE`. A step is roughly a microsecond."""
_ROUTINE_GRADE = 4
_ATTEMPTS = 8


@dataclass(frozen=True)
class Catalogue:
    polynomials: list[Darboux]
    proved: int
    """The grade up to which the list is proved complete."""


def catalogue(
    derivation: Derivation, top: int, progress: Progress = silent, steps: int = STEPS
) -> Catalogue:
    ladder = _Ladder(derivation, steps)
    for grade in range(1, top + 1):
        progress(f"Darboux polynomials, step {grade} of {top}", ((grade - 1) / top) ** 2)
        for attempt in count():
            try:
                ladder.climb(grade)
                break
            except UnluckyError as error:
                logger.info("starting again with another prime: %s", error)
                if attempt == _ATTEMPTS:
                    raise
    return Catalogue(sorted(ladder.known, key=lambda f: f.grade), ladder.proved)


class _Ladder:
    def __init__(self, derivation: Derivation, steps: int) -> None:
        self.derivation, self.steps = derivation, steps
        self.rng, self.points = Random(0), Points(derivation)
        self.known: list[Darboux] = []
        self.proved = self.spent = 0
        self.search_failed = False

    def climb(self, grade: int) -> None:
        sound = self.proved == grade - 1
        found, complete = self.settle(grade, sound)
        self.known += sorted(found if sound else self.factored(found), key=_simplicity)
        self.proved += sound and complete

    def settle(self, grade: int, sound: bool) -> tuple[list[Darboux], bool]:
        """The new polynomials of a grade, and whether that is all of them."""
        derivation = self.derivation
        # Who asks for a high degree is willing to wait longer.
        whole = self.steps * max(grade, _ROUTINE_GRADE) ** 3 // _ROUTINE_GRADE**3
        # Past a grade that was too hard, the next ones rarely repay the full effort.
        share = (
            max(whole - self.spent // 2, 0) if sound else self.steps // 2 ** (grade - self.proved)
        )
        cost = extactic_cost(derivation, grade)
        cost = None if cost is None or cost > (2 * whole if sound else whole // 2) else cost
        if cost is not None and derivation.size == 2:
            share = min(share, cost // 4 if self.search_failed else cost // 2 + self.steps // 20)
        budget = Budget(share)
        cofactors = self.search(grade, budget).everything()
        self.spent += share - budget.steps
        if not budget.complete:
            self.search_failed = True
            if cost is not None:
                extactic = Extactic(derivation, grade, self.known, self.rng)
                self.spent += cost
                if extactic.run() and sound:
                    return extactic.found, True
                cofactors[:0] = (
                    Cofactor.of(derivation.constants, s.embed, s.cofactor)
                    for s in extactic.solutions
                )
            cofactors = list(dict.fromkeys([*self.plain_cofactors(grade), *cofactors]))
        lifting = Budget(whole if sound else whole // 4)
        families = Families(derivation, grade, self.known, self.rng)
        found = list(families.new_members(cofactors, lifting))
        return found, budget.complete and lifting.complete

    def search(self, grade: int, budget: Budget) -> CofactorSearch:
        return CofactorSearch(self.derivation, self.points, grade, budget, self.rng)

    def plain_cofactors(self, grade: int) -> Iterator[Cofactor]:
        """Zero, those of known polynomials and of factors of the rates, and the constants."""
        derivation, size = self.derivation, self.derivation.size
        cofactors = [derivation.flow.field.zero]
        cofactors += (darboux.cofactor[0] for darboux in self.known if darboux.count == 1)
        for factor in (f for rate in derivation.cleared.rates for f in self.factors(rate)):
            cofactors.append(derivation.cleared.derivative(factor) / factor)
        for cofactor in cofactors:
            if not any(cofactor.den.degrees()[1 : size + 1]):
                terms = derivation.terms(cofactor)
                yield Cofactor.of(derivation.constants, derivation.identity, terms)
        clock = derivation.terms(derivation.clock)
        lead = max(clock)
        direction = {monomial: value / clock[lead] for monomial, value in clock.items()}
        yield from self.search(grade, Budget(self.steps // 8)).among({lead: direction})

    def factors(self, polynomial: Element) -> list[Element]:
        size, field = self.derivation.size, polynomial.field
        pieces = (piece for piece, _ in polynomial.num.factor()[1])
        return [field.element(p) for p in pieces if any(d > 0 for d in p.degrees()[1 : size + 1])]

    def factored(self, found: Sequence[Darboux]) -> list[Darboux]:
        """The rational factors; needed only where a lower grade may have missed them."""
        derivation, kept = self.derivation, [f for f in found if f.count > 1]
        for factor in (
            f for darboux in found if darboux.count == 1 for f in self.factors(darboux.norm)
        ):
            cofactor = derivation.terms(derivation.cleared.derivative(factor) / factor)
            piece = Darboux.of(derivation, derivation.identity, derivation.terms(factor), cofactor)
            if all(piece.norm not in (other.norm, -other.norm) for other in (*self.known, *kept)):
                kept.append(piece)
        return kept


def _simplicity(darboux: Darboux) -> tuple[int, int, list[int]]:
    return darboux.count, darboux.size(), [-int(e) for e in darboux.norm.num.monomial(0)]
