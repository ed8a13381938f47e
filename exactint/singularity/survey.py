"""The scalings and balances of one system, each found once and only when asked for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from random import Random

from exactint.algebra.budget import Budget
from exactint.singularity.balances import Balance, find_balances
from exactint.singularity.scalings import Scaling, find_scalings
from exactint.systems.vector_field import VectorField


@dataclass(frozen=True, eq=False)
class Survey:
    flow: VectorField
    steps: int = 3000
    """The budget of the search for balances."""

    @cached_property
    def _scalings(self) -> tuple[list[Scaling], bool]:
        return find_scalings(self.flow)

    @cached_property
    def _balances(self) -> tuple[list[Balance], bool]:
        budget = Budget(self.steps)
        return find_balances(self.flow, self.scalings, budget), budget.complete

    @property
    def scalings(self) -> list[Scaling]:
        return self._scalings[0]

    @property
    def balances(self) -> list[Balance]:
        return self._balances[0]

    @property
    def complete(self) -> bool:
        """Whether neither search was cut short."""
        return self._scalings[1] and self._balances[1]

    @cached_property
    def _samples(self) -> dict[int, tuple[tuple[int, ...], Survey]]:
        return {}

    def sample(self, number: int = 0) -> tuple[tuple[int, ...], Survey]:
        """Integer values for the parameters, the same on every run, and the survey at them."""
        if not self.flow.parameters:
            return (), self
        rng = Random(number)
        while number not in self._samples:
            values = tuple(rng.randrange(100, 1000 * 10**number) for _ in self.flow.parameters)
            try:
                self._samples[number] = values, Survey(self.flow.specialized(values), self.steps)
            except ZeroDivisionError:
                continue
        return self._samples[number]
