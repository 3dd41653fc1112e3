"""What every model gives to a pricer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.models.laws import Law

Shape = Literal["rising", "humped", "falling", "flat", "dipped", "mixed"]
_SHAPES: dict[tuple[int, ...], Shape] = {
    (): "flat",
    (1,): "rising",
    (-1,): "falling",
    (1, -1): "humped",
    (-1, 1): "dipped",
}


class Exponent(NamedTuple):
    """The function exp(a − b·X) of the state X. `b` has a row for each factor."""

    a: Floats
    b: Floats

    def log_at(self, state: Floats) -> Floats:
        return self.a - state.dot(self.b)


class Diffusion(NamedTuple):
    """One factor's parameters, piece by piece. The last piece runs on."""

    until: Floats
    parameters: Sequence[tuple[float, float, float]]

    def piece_at(self, times: Floats | float) -> Ints:
        return np.asarray(self.until.searchsorted(times, side="right"))

    def terms(self, piece: int) -> tuple[float, float, float]:
        """α, β and σ."""
        return self.parameters[piece]


class Model(ABC):
    """An affine short-rate model under the pricing measure. Times are years from today."""

    @property
    @abstractmethod
    def state(self) -> Floats:
        """Today's factor values."""

    @property
    @abstractmethod
    def rate_weights(self) -> Floats:
        """∂r/∂x for each factor."""

    @property
    @abstractmethod
    def short_rate(self) -> float: ...

    @property
    @abstractmethod
    def long_rate(self) -> float:
        """The limit of the continuous zero rate."""

    @property
    @abstractmethod
    def feller(self) -> bool:
        """Whether 2α ≥ σ² throughout, so that no factor reaches zero."""

    @abstractmethod
    def transform(
        self,
        start: Floats | float,
        end: Floats,
        terminal: Floats | None = None,
        *,
        discounted: bool = True,
    ) -> Exponent:
        """E[exp(−∫r − terminal·X_end) | X_start]; without the ∫r if not `discounted`."""

    @abstractmethod
    def with_state(self, state: Floats) -> "Model":
        """The same dynamics, from other factor values."""

    @property
    @abstractmethod
    def least_sigma(self) -> float: ...

    @abstractmethod
    def with_sigma_moved(self, move: float) -> "Model":
        """With `move` added to every σ."""

    @property
    def has_law(self) -> bool:
        return False

    def law(self, times: Floats, *, discounted: bool = True) -> Law:
        """Of each factor at each time, under that time's forward measure; or, if not
        `discounted`, under the pricing measure. Only if `has_law`.
        """
        raise NotImplementedError

    def diffusion(self) -> Diffusion:
        """Only of a model with one factor."""
        raise NotImplementedError

    def shift_at(self, times: Floats) -> Floats:
        """The deterministic part of r: its value when every factor is zero."""
        return np.zeros(len(times))

    def shift_integral(self, times: Floats) -> Floats:
        return np.zeros(len(times))

    @abstractmethod
    def duration(self, risks: Floats) -> Floats:
        """The maturity of the zero that is as risky as −∂log P/∂x = `risks`; NaN if none is."""

    def shape(self) -> Shape:
        """The shape of the zero curve, from a day to a thousand years."""
        times = np.geomspace(1 / 365, 1000, 500)
        moves = np.diff(-self.log_discount(times) / times)
        signs = np.sign(moves[np.abs(moves) > 1e-11])
        runs = tuple(signs[np.diff(signs, prepend=0) != 0].tolist())
        return _SHAPES.get(runs, "mixed")

    def log_discount(self, times: Floats) -> Floats:
        return self.transform(0.0, times).log_at(self.state)

    def discount(self, times: Floats) -> Floats:
        return np.exp(self.log_discount(times))
