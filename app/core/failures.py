"""Why a request cannot be priced, and what a caller should know about one that can."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from app.core.arrays import Bools

Reason = Literal[
    "invalid_request",
    "invalid_terms",
    "matured",
    "missing_fixing",
    "unsupported",
    "limit_exceeded",
    "not_finite",
    "no_solution",
    "too_few_quotes",
    "too_few_observations",
    "fit_failed",
    "invalid_file",
    "ambiguous_file",
]


class PricingError(Exception):
    """A refusal. `detail` says what to do, and `field` is the input at fault."""

    def __init__(self, code: Reason, detail: str, field: str = "") -> None:
        super().__init__(code, detail, field)
        self.code = code
        self.detail = detail
        self.field = field

    def under(self, parent: str) -> "PricingError":
        """The same refusal, seen from the object that holds this one as `parent`."""
        return PricingError(self.code, self.detail, ".".join(filter(None, (parent, self.field))))


class BatchError(Exception):
    """Refusals of some members of a batch, by their index in it."""

    def __init__(self, failures: dict[int, PricingError]) -> None:
        super().__init__(failures)
        self.failures = failures


def refuse_where(bad: Bools, failure: Callable[[int], PricingError]) -> None:
    if np.count_nonzero(bad):
        raise BatchError({index: failure(index) for index in np.flatnonzero(bad).tolist()})


@contextmanager
def field(name: str) -> Iterator[None]:
    """Refusals inside are about this field, which holds one instrument."""
    try:
        yield
    except PricingError as refusal:
        raise refusal.under(name) from None
    except BatchError as refused:
        raise refused.failures[0].under(name) from None


class Notice(NamedTuple):
    """A warning that travels with a result."""

    code: str
    message: str


@dataclass(frozen=True)
class Limits:
    """Bounds on the work of one request. Each has a setting, CIR_MAX_ and its name."""

    body_bytes: int = 32 * 2**20
    json_values: int = 2_500_000
    positions: int = 100_000
    scenarios: int = 1_000
    quotes: int = 5_000
    observations: int = 50_000
    cells: int = 2_000_000
    coupons: int = 1_200
    steps: int = 10_000
    lattice_steps: int = 200
    years: int = 1_000
    cash_flows: int = 20_000_000
    simulated_points: int = 20_000_000
    returned_points: int = 5_000_000

    def check(self, name: str, size: float, field: str) -> None:
        if size > getattr(self, name):
            raise self.exceeded(name, size, field)

    def exceeded(self, name: str, size: float, field: str) -> PricingError:
        return PricingError(
            "limit_exceeded",
            f"This needs {size:,.0f} {name.replace('_', ' ')} and the limit is "
            f"{getattr(self, name):,}. Ask for less, or have CIR_MAX_{name.upper()} raised.",
            field,
        )


def listed(names: Sequence[str]) -> str:
    """For a message, which stays short however many there are."""
    return ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
