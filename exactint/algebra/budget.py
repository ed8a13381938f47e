"""A limit on effort that counts steps, not seconds, so that results are the same on any machine."""

from dataclasses import dataclass


@dataclass
class Budget:
    steps: int
    terms: int = 2000
    """The longest polynomial that a search may go on with."""
    degree: int = 40
    """The largest degree of a field that a search may build."""
    complete: bool = True
    """False once anything has been left out."""

    def spend(self, steps: int = 1) -> bool:
        self.steps -= steps
        return self.allows(self.steps >= 0)

    def allows(self, affordable: bool) -> bool:
        self.complete = self.complete and affordable
        return affordable
