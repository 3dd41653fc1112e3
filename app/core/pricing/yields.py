"""Yields and spreads: the flat rates that discount a bond's flows to a price."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Bools, Floats, Ragged
from app.core.instruments.cash_flows import CashFlows
from app.core.pricing.bonds import Valuation

_NEWTON_STEPS = 60
# Newton converges quadratically, so the error after a step this small is below rounding.
_LAST_STEP = 1e-9


def flat_rate(rows: Ragged, times: Floats, amounts: Floats, prices: Floats) -> Floats:
    """The continuous y with Σ amount·e^(−y·time) = price for each bond; NaN if none is found.

    Newton's method on the log of what is received over what is paid. For positive flows that
    is convex and nearly straight, so it converges from zero even at a distressed price.
    """
    received, paid = np.maximum(amounts, 0), np.maximum(-amounts, 0)
    any_paid = paid.any()
    owed, credit = np.maximum(prices, 0), np.maximum(-prices, 0)
    rate = np.zeros(len(prices))
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            discount = np.exp(rows.spread(-rate) * times)
            values = received * discount
            inflow, outflow = rows.total(values) + credit, owed
            slope = rows.total(values * times) / inflow
            if any_paid:
                values = paid * discount
                outflow = owed + rows.total(values)
                slope -= rows.total(values * times) / outflow
            step = np.log(inflow / outflow) / slope
            rate += step
            if not (np.abs(step) > _LAST_STEP).any():
                return rate
    return np.where(np.abs(step) > _LAST_STEP, np.nan, rate)


class YieldMeasures(NamedTuple):
    dirty_price: Floats
    macaulay_duration: Floats
    modified_duration: Floats
    convexity: Floats


class YieldRule:
    """A market's way of turning one rate into discount factors for a table's rows."""

    def __init__(self, table: CashFlows) -> None:
        convention, rows = table.convention, table.rows
        self._rows = rows
        self.frequency = convention.yield_frequency or convention.frequency
        self.times = rows.running_total(table.accrual) - rows.spread(table.elapsed)
        self._life = self.times[rows.last]
        self.is_simple: Bools = (
            (rows.counts <= 2) & (self._life <= 1 / convention.frequency)
            if convention.simple_final_period
            else np.zeros(len(self._life), dtype=bool)
        )

    def _period(self) -> Floats:
        """Simple interest is compounding once, over the bond's remaining life."""
        return np.where(self.is_simple, self._life, 1 / self.frequency)

    def yield_from_dirty_price(self, amounts: Floats, dirty_price: Floats) -> Floats:
        period = self._period()
        with np.errstate(over="ignore"):
            rate = np.expm1(flat_rate(self._rows, self.times, amounts, dirty_price) * period)
        return rate / period

    def measures_from_yield(self, amounts: Floats, rate: Floats) -> YieldMeasures:
        """NaN for a yield so negative that a period loses everything."""
        rows, period = self._rows, self._period()
        growth = np.where(1 + rate * period > 0, 1 + rate * period, np.nan)
        values = amounts * np.exp(-rows.spread(np.log(growth) / period) * self.times)
        price = rows.total(values)
        macaulay = rows.total(values * self.times) / price
        second = rows.total(values * self.times**2) / price + macaulay * period
        return YieldMeasures(price, macaulay, macaulay / growth, second / growth**2)


def z_spread(valuation: Valuation, dirty_price: Floats) -> Floats:
    """The continuous spread over the model's zero rates, from settlement."""
    table = valuation.table
    values = valuation.present_value / valuation.settlement_discount
    return flat_rate(table.rows, table.time - table.settlement, values, dirty_price)


def discount_margin(valuation: Valuation, dirty_price: float) -> float:
    """Of a single floater: m such that each period discounts at 1 + (forward + m)·accrual."""
    table = valuation.table
    accrual = table.accrual.copy()
    accrual[0] -= table.elapsed[0]
    growth = np.append(valuation.settlement_discount, valuation.discount[:-1]) / valuation.discount
    margin = 0.0
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            period = growth + margin * accrual
            values = valuation.amount / period.cumprod()
            slope = values @ (accrual / period).cumsum() / values.sum()
            step = np.log(values.sum() / dirty_price) / slope
            margin += step
            if abs(step) < _LAST_STEP:
                return margin if (period > 0).all() else np.nan
    return np.nan
