"""POST /v1/portfolios/value."""

from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from app.core.arrays import Floats
from app.core.failures import Notice, PricingError, field
from app.core.instruments import bonds as core
from app.core.instruments import options
from app.core.models.model import Model
from app.core.pricing import risk
from app.core.pricing.bonds import Exposure
from app.core.pricing.portfolios import BookValues, value_book
from app.schemas.bond_prices import CleanPrice, DirtyPrice
from app.schemas.bonds import Bond
from app.schemas.fields import Identifier, Schema, about
from app.schemas.jobs import Context, Market, PricingJob, Reply
from app.schemas.options import Option
from app.schemas.results import Result, encode, records
from app.schemas.risk_figures import NO_DURATION, Duration, Risks, by_factor, risk_columns
from app.schemas.scenarios import KEY_MATURITIES, Scenario
from app.schemas.spreadsheet import book_as_csv

INCOMPLETE = Notice("incomplete", "Some positions have an error, and are left out of the total.")


class FactorHolding(Risks):
    dv01: Annotated[float | None, about("The fall in value for a basis point on the short rate.")]


class Holding(FactorHolding):
    value: Annotated[float, about("On the valuation date, in the units of notional.")]
    stochastic_duration: Duration
    by_factor: NotRequired[Annotated[list[FactorHolding], about("Under several factors.")]]


class PositionValue(Holding):
    id: str
    clean_price: CleanPrice
    dirty_price: DirtyPrice
    scenario_values: NotRequired[Annotated[list[float], about("Its value in each scenario.")]]
    warnings: NotRequired[Annotated[list[str], about("Codes of the warnings about it.")]]


class PositionError(TypedDict):
    code: str
    detail: str
    field: str


class FailedPosition(TypedDict):
    id: str
    error: PositionError


class BookTotal(Holding):
    """Risks are weighted by value, so a short position counts against a long one."""

    complete: Annotated[bool, about("False if a position could not be priced.")]


class ScenarioValue(TypedDict):
    name: str
    value: Annotated[float, about("Of the book, in the units of notional.")]
    change: Annotated[float, about("From total.value.")]


class PortfolioValue(Result):
    positions: Annotated[list[PositionValue | FailedPosition], about("In the request's order.")]
    total: BookTotal
    scenarios: list[ScenarioValue]


class Position(Schema):
    id: Annotated[Identifier | None, about("Default: its place in the list, from 1.")] = None
    bond: Annotated[Bond | None, about("Give this or option.")] = None
    option: Annotated[Option | None, about("Give this or bond.")] = None
    notional: Annotated[float, about("Face value; negative if short.", ge=-1e18, le=1e18)] = 100.0

    def to_core(self) -> core.Bond | options.Option | PricingError:
        held = self.bond or self.option
        if held is None or (self.bond and self.option):
            return PricingError("invalid_request", "Give exactly one of bond and option.")
        try:
            return held.to_core()
        except PricingError as refusal:
            return refusal.under("bond" if self.bond else "option")


class PortfolioRequest(PricingJob):
    positions: Annotated[list[Position], Field(min_length=1)]
    scenarios: list[Scenario] = Field(default_factory=list, fail_fast=True)
    key_maturities: Annotated[
        list[Annotated[float, Field(ge=0.001, le=1000)]],
        about("In years: the keys of the scenarios' key_rates.", min_length=1, max_length=200),
    ] = KEY_MATURITIES

    def run(self, context: Context) -> Reply:
        result = self.price(self.market(context))
        # Encoding is also the check that every number is finite.
        content = encode(result)
        return Reply(book_as_csv(result), "text/csv") if context.wants_csv else Reply(content)

    def price(self, market: Market) -> PortfolioValue:
        model = market.model
        instruments = [position.to_core() for position in self.positions]
        scenarios = self._scenarios(market)
        values = value_book(instruments, model, scenarios, market.valuation_date, market.limits)
        for index, position in enumerate(self.positions):
            if position.bond and index not in values.failures:
                for notice in position.bond.notices():
                    values.notices[notice].append(index)
        market.notices.extend([*values.notices, *[INCOMPLETE] * bool(values.failures)])

        notionals = np.array([position.notional for position in self.positions])
        whole = values.total(notionals)
        duration = risk.stochastic_duration(whole, model)
        total: Any = records(_holdings(whole, np.ones(1), duration, market))[0]
        moved = (values.scenario_values @ notionals / core.FACE).tolist()
        return {
            "positions": self._rows(values, notionals, market),
            "total": total | {"complete": not values.failures},
            "scenarios": [
                {"name": _named(given.name, at), "value": value, "change": value - total["value"]}
                for at, (given, value) in enumerate(zip(self.scenarios, moved, strict=True))
            ],
            **market.footer(),
        }

    def _scenarios(self, market: Market) -> list[Model]:
        market.limits.check("scenarios", len(self.scenarios), "scenarios")
        models = []
        for index, scenario in enumerate(self.scenarios):
            with field(f"scenarios[{index}]"):
                models.append(scenario.to_core(market, self.key_maturities))
        return models

    def _rows(self, values: BookValues, notionals: Floats, market: Market) -> list[Any]:
        ids = [_named(position.id, index) for index, position in enumerate(self.positions)]
        priced = np.delete(np.arange(len(ids)), list(values.failures))
        units = notionals[priced] / core.FACE
        exposure = Exposure(*(column[..., priced] for column in values.exposure))
        columns = {
            "id": [ids[index] for index in priced.tolist()],
            "clean_price": values.clean_price[priced].tolist(),
            "dirty_price": values.dirty_price[priced].tolist(),
            **_holdings(exposure, units, values.duration[priced], market),
        }
        if self.scenarios:
            columns["scenario_values"] = (values.scenario_values[:, priced] * units).T.tolist()
        rows = dict(zip(priced.tolist(), records(columns), strict=True))
        for index, why in values.failures.items():
            error = {"code": why.code, "detail": why.detail, "field": why.field}
            rows[index] = {"id": ids[index], "error": error}
        for notice, about_these in values.notices.items():
            for index in about_these:
                rows[index].setdefault("warnings", []).append(notice.code)
        return [rows[index] for index in range(len(ids))]


def _named(name: str | None, index: int) -> str:
    return str(index + 1) if name is None else name


def _holdings(
    exposure: Exposure, units: Floats, duration: Floats, market: Market
) -> dict[str, list[Any]]:
    figures = risk_columns(risk.decompose(exposure, market.model))
    figures["dv01"] = risk.dv01(exposure, market.model) * units
    return {
        "value": (exposure.value * units).tolist(),
        **by_factor(figures, market.notices),
        "stochastic_duration": market.notices.column(duration, NO_DURATION),
    }
