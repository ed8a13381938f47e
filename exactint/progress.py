"""How a long computation says where it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of the current stage and an estimate, from 0 to 1, of the share done."""


def silent(stage: str, done: float) -> None:
    """The `Progress` that tells nobody."""
