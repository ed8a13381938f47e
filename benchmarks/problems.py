"""The speed problems, read from problems.toml."""

import tomllib
from dataclasses import dataclass
from math import comb
from pathlib import Path


@dataclass(frozen=True)
class Problem:
    name: str
    about: str
    degree: int
    dimension: int
    rates: dict[str, str]

    @property
    def text(self) -> str:
        return "\n".join(f"{name}' = {rate}" for name, rate in self.rates.items())

    @property
    def unknowns(self) -> int:
        return comb(self.degree + len(self.rates), self.degree) - 1


with (Path(__file__).parent / "problems.toml").open("rb") as _file:
    PROBLEMS = {name: Problem(name, **entry) for name, entry in tomllib.load(_file).items()}
