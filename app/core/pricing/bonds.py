"""Present values of a cash-flow table, and the sums that risk measures are made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.instruments.cash_flows import CashFlows
from app.core.models.model import Model
from app.core.pricing.coupons import Sensitive, ex_ante_amounts


class Exposure(NamedTuple):
    """Values W today, and their derivatives with a row for each factor. These add up over a book.

    −∂W/∂x = discounting + coupon, and ∂²W/∂x² = curvature.
    """

    value: Floats
    discounting: Floats
    coupon: Floats
    curvature: Floats


@dataclass(frozen=True)
class Valuation:
    """A table under a model. Columns run by row, and `accrued` by bond."""

    table: CashFlows
    amount: Floats
    discount: Floats
    # B of each payment time: the basis risk of a zero.
    loading: Floats
    # Of the floating rows alone, net of tax.
    floating: Sensitive | None
    accrued: Floats
    settlement_discount: float

    @cached_property
    def present_value(self) -> Floats:
        return self.amount * self.discount

    @cached_property
    def value(self) -> Floats:
        return self.table.rows.total(self.present_value)

    @property
    def dirty_price(self) -> Floats:
        return self.value / self.settlement_discount

    @property
    def clean_price(self) -> Floats:
        return self.dirty_price - self.accrued

    def amount_slopes(self) -> Floats:
        """∂z/∂x of every row."""
        slopes = np.zeros_like(self.loading)
        if self.floating is not None and self.table.floating is not None:
            slopes[:, self.table.floating.row] = self.floating.first
        return slopes

    def exposure(self) -> Exposure:
        total = self.table.rows.total
        discounting = self.present_value * self.loading
        curvature = discounting * self.loading
        if self.floating is None or self.table.floating is None:
            coupon = np.zeros((len(self.loading), len(self.value)))
        else:
            by_row = -self.discount * self.amount_slopes()
            curvature += 2 * by_row * self.loading
            floating_rows = self.table.floating.row
            curvature[:, floating_rows] += self.discount[floating_rows] * self.floating.second
            coupon = total(by_row)
        return Exposure(self.value, total(discounting), coupon, total(curvature))


def value_flows(
    table: CashFlows, model: Model, *, discounting: Model | None = None, today: Model | None = None
) -> Valuation:
    """`discounting` stands in for the model on a defaultable bond, which still pays the
    risk-free index. `today` keeps a scenario from moving fixings that count as known.
    """
    discounting = discounting or model
    zeros = discounting.transform(0.0, np.append(table.time, table.settlement))
    discount = np.exp(zeros.log_at(discounting.state))
    amount, accrued, floating = table.amount, table.accrued, None
    if (coupons := table.floating) is not None:
        gross = ex_ante_amounts(table, coupons, model, discounting, today or model)
        floating = Sensitive(*(column * coupons.received_share for column in gross))
        amount, accruing = amount.copy(), np.zeros_like(amount)
        amount[coupons.row] = floating.value
        accruing[coupons.row] = gross.value * coupons.accrued_share
        accrued = accrued + accruing[table.rows.first]
    return Valuation(table, amount, discount[:-1], zeros.b[:, :-1], floating, accrued, discount[-1])
