"""Cash flows of bonds with a maturity: zeros, fixed-rate bonds and floaters."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from app.core.arrays import Bools, Floats, Ints, Ragged
from app.core.conventions.dates import DAYS_A_YEAR, Time, date_at, origin_of, years_to
from app.core.conventions.presets import Convention, settlement_day
from app.core.conventions.schedules import NO_DATE, SAME_TIME, CouponCycle, Schedule, even_schedule
from app.core.failures import Limits, Notice, PricingError, refuse_where
from app.core.instruments.bonds import FACE, FixedRate, FloatingRate, ScheduledBond, ZeroCoupon
from app.core.instruments.cash_flows import CashFlows
from app.core.instruments.floaters import floating_coupons

BEFORE_ISSUE = Notice(
    "before_issue",
    "This settles before issue_date, and nothing accrues until then. For a when-issued price, set "
    "valuation_date to the issue date and settlement_days to 0.",
)


def scheduled_flows(
    bonds: Sequence[ScheduledBond], valuation_date: date | None, limits: Limits
) -> CashFlows:
    """The bonds are of one class and convention, and all dated or all in years."""
    sample = bonds[0]
    dated = isinstance(sample.maturity, date)
    if dated:
        schedule = _dated_schedule(bonds, origin_of(valuation_date), limits)
    else:
        schedule = _undated_schedule(bonds, limits)
    rows = schedule.rows
    tax = np.array([bond.tax_rate for bond in bonds], dtype=float)
    net = 1 - tax

    floating = None
    notices: dict[Notice, Bools] = {}
    if isinstance(sample, FloatingRate):
        floaters = cast(Sequence[FloatingRate], bonds)
        gross, accrued, floating, notices = floating_coupons(
            floaters, schedule, net, valuation_date
        )
        amount, accrued = gross * rows.spread(net), accrued * net
    elif isinstance(sample, FixedRate):
        coupon = FACE * net * [bond.coupon for bond in cast(Sequence[FixedRate], bonds)]
        amount, accrued = rows.spread(coupon) * schedule.accrual, coupon * schedule.accrued_years
    else:
        amount, accrued = np.zeros(len(bonds)), np.zeros(len(bonds))
    amount[rows.first[schedule.ex_dividend]] = 0
    amount[rows.last] = _redemption(bonds, tax)
    notices[BEFORE_ISSUE] = schedule.elapsed < 0
    passed = schedule.ex_dividend if schedule.passed is None else schedule.passed > 0
    return CashFlows(
        rows=rows,
        time=schedule.payment,
        due=schedule.end,
        amount=amount,
        accrual=schedule.accrual,
        accrued=accrued,
        elapsed=schedule.elapsed,
        ex_dividend=schedule.ex_dividend,
        coupon_forgone=passed | schedule.ex_dividend,
        floating=floating,
        convention=sample.convention,
        settlement=schedule.settlement,
        dated=dated,
        notices=notices,
    )


def day_numbers(dates: Sequence[date | None]) -> Ints:
    return np.array([day.toordinal() if day else NO_DATE for day in dates])


def _redemption(bonds: Sequence[ScheduledBond], tax: Floats) -> Floats | float:
    if not tax.any():
        return FACE
    issue_price = np.array([bond.issue_price for bond in bonds])
    return FACE - tax * np.maximum(FACE - issue_price, 0)


def _dated_schedule(bonds: Sequence[ScheduledBond], origin: int, limits: Limits) -> Schedule:
    convention = bonds[0].convention
    settlement = settlement_day(convention, origin)
    maturity = day_numbers([cast(date, bond.maturity) for bond in bonds])
    cycle = CouponCycle(convention, maturity)
    last_day = cycle.date(0)
    refuse_where(
        last_day <= settlement,
        lambda bond: PricingError(
            "matured",
            f"The bond matures on {bonds[bond].maturity}, which is not after its settlement on "
            f"{date.fromordinal(settlement)}. Leave it out, or use an earlier valuation_date.",
            "maturity",
        ),
    )
    _check_length(bonds[0], (maturity - origin) / 365.2425, limits)
    settlements = np.full(len(bonds), settlement)
    if isinstance(bonds[0], ZeroCoupon):
        return _single_payments(
            (last_day - origin) / DAYS_A_YEAR,
            (cycle.payment_day(last_day) - origin) / DAYS_A_YEAR,
            cycle.years_to_maturity(settlements),
            (settlement - origin) / DAYS_A_YEAR,
        )
    issue = day_numbers([bond.issue_date for bond in bonds])
    first_coupon = day_numbers([bond.first_coupon_date for bond in bonds]) if issue.any() else issue
    current = cycle.current_period(settlements, issue, first_coupon)
    schedule = cycle.schedule(current, origin, settlement)
    if ((origin < current.start) & (current.start <= settlement)).any():
        today = cycle.current_period(np.full(len(bonds), origin), issue, first_coupon)
        return replace(schedule, passed=today.coupons_left - current.coupons_left)
    return schedule


def _undated_schedule(bonds: Sequence[ScheduledBond], limits: Limits) -> Schedule:
    maturity = np.array([bond.maturity for bond in bonds], dtype=float)
    matured = PricingError("matured", "Give a maturity above 0 years.", "maturity")
    refuse_where(maturity <= 0, lambda _: matured)
    _check_length(bonds[0], maturity, limits)
    if isinstance(bonds[0], ZeroCoupon):
        return _single_payments(maturity, maturity, maturity, 0.0)
    return even_schedule(maturity, bonds[0].convention.frequency)


def _single_payments(due: Floats, time: Floats, years: Floats, settlement: float) -> Schedule:
    zeros = np.zeros(len(time))
    rows = Ragged.of(np.ones(len(time), dtype=np.int64))
    return Schedule(rows, due, time, years, zeros, zeros, zeros, zeros != 0, settlement)


def _check_length(sample: ScheduledBond, years: Floats, limits: Limits) -> None:
    refuse_where(years > limits.years, lambda at: limits.exceeded("years", years[at], "maturity"))
    if not isinstance(sample, ZeroCoupon):
        coupons = years * sample.convention.frequency
        refuse_where(
            coupons > limits.coupons,
            lambda at: limits.exceeded("coupons", np.ceil(coupons[at]), "maturity"),
        )


def swap_periods(
    start: float,
    maturity: Time,
    convention: Convention,
    valuation_date: date | None,
    limits: Limits,
) -> tuple[Floats, Floats]:
    """Ends and accruals, counted back from maturity: any short period is the first."""
    length = years_to(maturity, valuation_date) - start
    if length <= SAME_TIME:
        detail = f"Put maturity after the start, which is in {start:.6g} years."
        raise PricingError("invalid_terms", detail, "maturity")
    day = date_at(start, valuation_date) if isinstance(maturity, date) and valuation_date else None
    leg = FixedRate(
        maturity=maturity if day else length, coupon=0, convention=convention, issue_date=day
    )
    table = scheduled_flows([leg], day, limits)
    accrual = table.accrual[:-1].copy()
    accrual[0] -= table.elapsed[0]
    return start + table.time[:-1], accrual
