"""From a list of bonds to cash-flow tables. A single bond is a book of one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from app.core.failures import BatchError, Limits, PricingError
from app.core.instruments.bonds import (
    Bond,
    Consol,
    FixedRate,
    FloatingRate,
    KnownFlows,
    StochasticZero,
    ZeroCoupon,
)
from app.core.instruments.cash_flows import CashFlows
from app.core.instruments.consols import CONSOL_ROWS, consol_flows
from app.core.instruments.deliverables import embedded_claim
from app.core.instruments.rights import GRID_COST
from app.core.instruments.scheduled import scheduled_flows
from app.core.instruments.unscheduled import listed_flows, stochastic_zero_flows

# Tables of about this many rows stay in the processor's cache, and keep memory flat.
_BATCH_ROWS = 50_000

_Result = TypeVar("_Result")


def resolve(bonds: Sequence[Bond], valuation_date: date | None, limits: Limits) -> CashFlows:
    """The table of like bonds: those of one batch of `Book`."""
    alike: Any = bonds
    if isinstance(bonds[0], KnownFlows):
        return listed_flows(alike, valuation_date, limits)
    if isinstance(bonds[0], StochasticZero):
        return stochastic_zero_flows(alike, valuation_date, limits)
    if isinstance(bonds[0], Consol):
        return consol_flows(alike)
    table = scheduled_flows(alike, valuation_date, limits)
    if _has_options(bonds[0]):
        return replace(
            table, claim=embedded_claim(alike[0], table.settlement, valuation_date, limits)
        )
    return table


class Book:
    """Bonds sorted into batches that resolve together, and those that were refused."""

    def __init__(self, bonds: Sequence[Bond], valuation_date: date | None, limits: Limits) -> None:
        self._bonds = bonds
        self._valuation_date = valuation_date
        self._limits = limits
        self.failures: dict[int, PricingError] = {}
        self._groups: dict[object, list[int]] = defaultdict(list)
        for index, bond in enumerate(bonds):
            self._groups[_likeness(bond)].append(index)
        self._sizes = [rough_size(bond, valuation_date, limits) for bond in bonds]

    @property
    def size(self) -> float:
        """About how many cash flows and fixings there are, known before any is built."""
        return sum(self._sizes)

    def map(self, work: Callable[[CashFlows], _Result]) -> Iterator[tuple[list[int], _Result]]:
        """Do `work` on each batch's table. A bond refused on the way moves to `failures`."""
        for batch in self._batches():
            members = batch
            while members:
                try:
                    bonds = [self._bonds[index] for index in members]
                    result = work(resolve(bonds, self._valuation_date, self._limits))
                except BatchError as refused:
                    self.failures |= {members[at]: why for at, why in refused.failures.items()}
                except PricingError as failure:
                    self.failures |= dict.fromkeys(members, failure)
                else:
                    yield members, result
                    break
                members = [index for index in members if index not in self.failures]

    def _batches(self) -> Iterator[list[int]]:
        for group in self._groups.values():
            start, rows = 0, 0.0
            for position, index in enumerate(group):
                if rows > _BATCH_ROWS:
                    yield group[start:position]
                    start, rows = position, 0.0
                rows += self._sizes[index]
            yield group[start:]


def rough_size(bond: Bond, valuation_date: date | None, limits: Limits) -> float:
    if isinstance(bond, KnownFlows):
        return len(bond.flows)
    if isinstance(bond, StochasticZero | ZeroCoupon):
        return 1
    if isinstance(bond, Consol):
        return CONSOL_ROWS
    if _has_options(bond):
        return GRID_COST
    years = bond.maturity
    if isinstance(years, date):
        years = (years - valuation_date).days / 365 if valuation_date else 0
    coupons = years * bond.convention.frequency
    if not 0 < coupons <= limits.coupons + 1:
        return 1
    if isinstance(bond, FloatingRate):
        options = (bond.floor is not None) + (bond.cap is not None)
        coupons *= 1 + len(bond.indexation.fixing_lags or (None,)) + 4 * options
    return coupons + 2


def _likeness(bond: Bond) -> object:
    if isinstance(bond, KnownFlows):
        return KnownFlows, type(bond.flows[0].time)
    if isinstance(bond, StochasticZero):
        return StochasticZero, type(bond.payment)
    if isinstance(bond, Consol):
        return Consol, bond.frequency
    if _has_options(bond):
        return object()
    indexation = bond.indexation if isinstance(bond, FloatingRate) else None
    return type(bond), type(bond.maturity), bond.convention, indexation


def _has_options(bond: Bond) -> bool:
    return isinstance(bond, FixedRate) and bool(bond.calls or bond.puts)
