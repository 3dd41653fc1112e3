"""Ex-ante amounts of floating coupons: z, the sure payment with the same present value."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.failures import PricingError, refuse_where
from app.core.instruments.cash_flows import CashFlows, FloatingCoupons
from app.core.models.model import Exponent, Model


class Sensitive(NamedTuple):
    """Values with their first and second derivatives in each factor (a row a factor)."""

    value: Floats
    first: Floats
    second: Floats


def ex_ante_amounts(
    table: CashFlows, coupons: FloatingCoupons, model: Model, discounting: Model, today: Model
) -> Sensitive:
    """Gross z of each coupon. `model` sets the index, and `today` the frozen readings."""
    groups, fixings = coupons.groups, coupons.fixings
    bounded = np.zeros(len(table.time))
    bounded[coupons.row] = np.isfinite(coupons.floor) | np.isfinite(coupons.cap)
    refusal = PricingError("unsupported", "A floor or cap cannot be priced. Remove it.", "floor")
    refuse_where(table.rows.total(bounded) > 0, lambda _: refusal)
    power = groups.spread(coupons.power)
    payment = groups.spread(table.time[coupons.row])

    # E[reading^power] under the payment date's forward measure: the paper's β over v.
    reading = _reading(model, fixings.time, fixings.start, fixings.end)
    wait = discounting.transform(fixings.time, payment).b
    with_index = discounting.transform(0.0, fixings.time, wait + power * reading.b)
    without = discounting.transform(0.0, fixings.time, wait)
    loading = (with_index.b - without.b) / power
    log_level = reading.a + (with_index.a - without.a) / power - discounting.state @ loading
    if fixings.frozen.any():
        at = fixings.frozen
        now = _reading(today, fixings.time[at], fixings.start[at], fixings.end[at])
        log_level[at], loading[:, at] = now.log_at(today.state), 0
    parts = fixings.weight * np.exp(log_level + fixings.backfill * today.short_rate)
    _refuse_infinite(table, coupons, groups.total(parts))

    level = coupons.offset + groups.total(parts)
    first = -groups.total(parts * loading)
    second = groups.total(parts * loading**2)
    # A power other than 1 comes only with a level of growth, which is positive.
    base = np.where(coupons.power == 1, 1.0, level)
    slope = coupons.scale * base ** (coupons.power - 1)
    return Sensitive(
        coupons.constant + slope * level,
        coupons.power * slope * first,
        coupons.power * slope * (second + (coupons.power - 1) * first**2 / base),
    )


def _reading(model: Model, time: Floats, start: Floats, end: Floats) -> Exponent:
    """v(start)/v(end) as a function of the state at `time`."""
    far = model.transform(time, end)
    if np.array_equal(time, start):
        return Exponent(-far.a, -far.b)
    near = model.transform(time, start)
    return Exponent(near.a - far.a, near.b - far.b)


def _refuse_infinite(table: CashFlows, coupons: FloatingCoupons, values: Floats) -> None:
    infinite = np.zeros(len(table.time))
    infinite[coupons.row] = ~np.isfinite(values)
    failure = PricingError(
        "not_finite",
        "A coupon has no finite value under this model: its index grows faster than it is "
        "discounted. Use a shorter index_tenor, or a model with a lower sigma.",
        "index_tenor",
    )
    refuse_where(table.rows.total(infinite) > 0, lambda _: failure)
