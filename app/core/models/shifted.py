"""A model plus a deterministic rate φ(t): curve scenarios, and CIR++."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.models.laws import Law
from app.core.models.model import Diffusion, Exponent, Model


class Shift(NamedTuple):
    """φ is linear from each knot to the next, and constant after the last. The first knot is 0."""

    knots: Floats
    # At each knot: ∫φ so far, φ just after it, and φ′.
    integrals: Floats
    rates: Floats
    slopes: Floats

    @classmethod
    def of_zero_rates(cls, maturities: Floats, moves: Floats) -> "Shift":
        """Moves continuous zero rates: linearly between rising maturities, flat outside them."""
        knots, moves = np.append(0.0, maturities), np.append(moves[0], moves)
        gradient = np.append(np.diff(moves) / np.diff(knots), 0.0)
        return cls(knots, knots * moves, moves + knots * gradient, 2 * gradient)

    @classmethod
    def parallel(cls, move: float) -> "Shift":
        return cls(np.zeros(1), np.zeros(1), np.array([move]), np.zeros(1))

    def integral(self, times: Floats | float) -> Floats:
        at, since = self._locate(times)
        return self.integrals[at] + since * (self.rates[at] + since * self.slopes[at] / 2)

    def rate(self, times: Floats | float) -> Floats:
        at, since = self._locate(times)
        return self.rates[at] + since * self.slopes[at]

    def _locate(self, times: Floats | float) -> tuple[np.ndarray, Floats]:
        at = self.knots[1:].searchsorted(times, side="right")
        return np.asarray(at), times - self.knots[at]


@dataclass(frozen=True, eq=False)
class Shifted(Model):
    base: Model
    shift: Shift

    @property
    def state(self) -> Floats:
        return self.base.state

    @property
    def rate_weights(self) -> Floats:
        return self.base.rate_weights

    @property
    def short_rate(self) -> float:
        return self.base.short_rate + float(self.shift.rates[0])

    @property
    def long_rate(self) -> float:
        return self.base.long_rate + float(self.shift.rates[-1])

    @property
    def feller(self) -> bool:
        return self.base.feller

    def transform(
        self,
        start: Floats | float,
        end: Floats,
        terminal: Floats | None = None,
        *,
        discounted: bool = True,
    ) -> Exponent:
        a, b = self.base.transform(start, end, terminal, discounted=discounted)
        if discounted:
            a = a - (self.shift.integral(end) - self.shift.integral(start))
        return Exponent(a, b)

    def with_state(self, state: Floats) -> "Shifted":
        return replace(self, base=self.base.with_state(state))

    @property
    def least_sigma(self) -> float:
        return self.base.least_sigma

    def with_sigma_moved(self, move: float) -> "Shifted":
        return replace(self, base=self.base.with_sigma_moved(move))

    @property
    def has_law(self) -> bool:
        return self.base.has_law

    def law(self, times: Floats, *, discounted: bool = True) -> Law:
        return self.base.law(times, discounted=discounted)

    def diffusion(self) -> Diffusion:
        return self.base.diffusion()

    def shift_at(self, times: Floats) -> Floats:
        return self.base.shift_at(times) + self.shift.rate(times)

    def shift_integral(self, times: Floats) -> Floats:
        return self.base.shift_integral(times) + self.shift.integral(times)

    def duration(self, risks: Floats) -> Floats:
        return self.base.duration(risks)
