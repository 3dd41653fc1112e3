from datetime import date

import pytest
import QuantLib as ql  # noqa: N813

from app.core.conventions.calendars import business_days_between


@pytest.mark.parametrize(
    ("calendar", "peer", "differences"),
    [
        ("TARGET", ql.TARGET(), set()),
        ("UK", ql.UnitedKingdom(ql.UnitedKingdom.Settlement), set()),
        ("US", ql.UnitedStates(ql.UnitedStates.GovernmentBond), {"2001-09-12"}),
    ],
)
def test_business_days_agree_with_quantlib(calendar, peer, differences):
    first, last = date(1999, 1, 1), date(2033, 12, 31)
    ours = business_days_between(first.toordinal(), last.toordinal() + 1, calendar)
    theirs = peer.businessDayList(ql.Date.from_date(first), ql.Date.from_date(last))
    assert {str(date.fromordinal(day)) for day in ours} ^ {d.ISO() for d in theirs} == differences
