"""The settings of a simulation."""

from dataclasses import dataclass

from ._errors import InputError


@dataclass(frozen=True)
class Scenario:
    """They are as the native module takes them."""

    steps: int
    seed: int
    environment: str
    explore: bool
    state: tuple[int, list[str]] | None
    anywhere: bool

    def __post_init__(self) -> None:
        if self.environment not in ("random", "hostile"):
            raise InputError(f"the environment is 'random' or 'hostile', not {self.environment!r}")
        if self.anywhere and self.state is not None:
            raise InputError("a run starts in `state` or `anywhere`, not both")
        if not (0 <= self.steps < 2**64 and 0 <= self.seed < 2**64):
            raise InputError("`steps` and `seed` must be at least 0, and below 2**64")

    @property
    def is_hostile(self) -> bool:
        return self.environment == "hostile"
