"""A book's instruments under a model and its scenarios, as columns by position."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.failures import Limits, Notice, PricingError, refuse_where
from app.core.instruments.bonds import FACE, Bond
from app.core.instruments.books import Book
from app.core.instruments.cash_flows import CashFlows
from app.core.models.model import Model
from app.core.pricing.bonds import Exposure, value_flows
from app.core.pricing.risk import bond_durations

NOT_FINITE = PricingError(
    "not_finite", "Its value is beyond the range of a number under the model or a scenario."
)


class BookValues:
    """Figures per 100 of each instrument. Those of an instrument in `failures` are zero."""

    def __init__(self, count: int, model: Model, scenarios: Sequence[Model]) -> None:
        self._model, self._scenarios = model, scenarios
        self.clean_price, self.dirty_price, self.duration = np.zeros((3, count))
        self.exposure = Exposure(np.zeros(count), *np.zeros((3, len(model.state), count)))
        self.scenario_values = np.zeros((len(scenarios), count))
        self.failures: dict[int, PricingError] = {}
        self.notices: dict[Notice, list[int]] = defaultdict(list)

    def total(self, notionals: Floats) -> Exposure:
        """The exposure of the whole book, as a book of one."""
        value, *slopes = ((column @ notionals / FACE)[..., None] for column in self.exposure)
        # Where longs and shorts cancel, what is left is rounding, and no base for a ratio.
        gross = np.abs(self.exposure.value) @ np.abs(notionals) / FACE
        return Exposure(np.where(np.abs(value) < 1e-14 * gross, 0.0, value), *slopes)

    def add_bonds(self, book: Book, places: Ints) -> None:
        """`places` has the position of each of the book's bonds."""
        for members, (table, columns) in book.map(self._columns):
            at = places[members]
            ours = (self.clean_price, self.dirty_price, self.duration, self.scenario_values)
            for column, values in zip((*ours, *self.exposure), columns, strict=True):
                column[..., at] = values
            for notice, about in table.notices.items():
                if about.any():
                    self.notices[notice] += at[about].tolist()
        self.failures |= {int(places[at]): why.under("bond") for at, why in book.failures.items()}

    def _columns(self, table: CashFlows) -> tuple[CashFlows, tuple[Floats, ...]]:
        model = self._model
        valuation = value_flows(table, model)
        exposure = valuation.exposure()
        moved = np.empty((len(self._scenarios), len(valuation.value)))
        for index, scenario in enumerate(self._scenarios):
            moved[index] = value_flows(table, scenario, today=model).value
        clean = valuation.clean_price
        refuse_where(~np.isfinite(clean + moved.sum(axis=0)), lambda _: NOT_FINITE)
        duration = bond_durations(valuation, exposure, model)
        return table, (clean, valuation.dirty_price, duration, moved, *exposure)


def value_book(
    instruments: Sequence[Bond | PricingError],
    model: Model,
    scenarios: Sequence[Model],
    valuation_date: date | None,
    limits: Limits,
) -> BookValues:
    """An instrument whose terms were refused keeps its place, as that refusal."""
    limits.check("positions", len(instruments), "positions")
    bonds, places, refused = [], [], {}
    for place, instrument in enumerate(instruments):
        if isinstance(instrument, PricingError):
            refused[place] = instrument
        else:
            bonds.append(instrument)
            places.append(place)
    book = Book(bonds, valuation_date, limits)
    size = (book.size + len(refused)) * (1 + len(scenarios))
    limits.check("cash_flows", size, "scenarios" if scenarios else "positions")
    values = BookValues(len(instruments), model, scenarios)
    values.failures |= refused
    values.add_bonds(book, np.array(places, dtype=np.int64))
    return values
