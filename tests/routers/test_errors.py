import json

import pytest

from tests.support import CIR, PAPER_CURVE, codes, fixed, floater, problem_in, zero


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-Infinity", '"NaN"', '"inf"', "1e999"])
@pytest.mark.parametrize("other", ["", ', "typo": NaN'])
@pytest.mark.parametrize("name", ["coupon", "maturity"])
def test_numbers_that_are_not_finite(api, number, other, name):
    bond = json.dumps(fixed(5) | {name: "?"}).replace('"?"', number)
    body = f'{{"model": {json.dumps(CIR)}, "bond": {bond}{other}}}'
    problem = problem_in(api.post("/v1/bonds/price", content=body), 422, "invalid_request")
    assert f"bond.{name}" in [error["field"] for error in problem["errors"]]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"\xff\xfe", b"[" * 100_000, b'{"a": "\\ud800"}'], ids=len
)
def test_unreadable_bodies(api, body):
    problem_in(api.post("/v1/bonds/price", content=body), 400, "unreadable")


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"bond": fixed(5, 5)}, "invalid_request", "bond.coupon"),
        ({"bond": fixed(5, copon=1)}, "invalid_request", "bond.copon"),
        ({"bond": fixed("2030-02-30")}, "invalid_request", "bond.maturity"),
        ({"bond": fixed("5")}, "invalid_request", "bond.maturity"),
        ({"bond": fixed("1900022400")}, "invalid_request", "bond.maturity"),
        ({"bond": fixed(True)}, "invalid_request", "bond.maturity"),
        ({"bond": {"type": "x" * 50_000}}, "invalid_request", "bond"),
        ({"bond": fixed(0)}, "matured", "bond.maturity"),
        ({"bond": fixed(700)}, "limit_exceeded", "bond.maturity"),
        ({"bond": zero(1001)}, "limit_exceeded", "bond.maturity"),
        ({"bond": fixed("2030-01-01")}, "invalid_request", "valuation_date"),
        ({"bond": fixed(5, issue_date="2020-01-01")}, "invalid_terms", "bond.maturity"),
        ({"bond": floater(1, known_coupons=[1, 1, 1])}, "invalid_terms", "bond.known_coupons"),
        ({"model": CIR | {"sigma": -1}}, "invalid_request", "model.sigma"),
        ({"model": None}, "invalid_request", ""),
        ({"curve": PAPER_CURVE}, "invalid_request", ""),
    ],
)
def test_bad_input_names_its_field(api, changes, code, field):
    api.refused("bonds/risk", code, field, **{"model": CIR, "bond": zero(1)} | changes)


@pytest.mark.parametrize(("count", "listed"), [(1000, 20), (10_000, 3)])
def test_an_error_is_small_whatever_the_request(api, count, listed):
    """In a body of over a megabyte, checking stops at the first bad row."""
    quotes = [{"bond": {"type": "fixed_rate", "x" * 500: 1}}] * count
    response = api.post("/v1/calibrations", json={"valuation_date": "2020-01-01", "quotes": quotes})
    assert len(problem_in(response, 422)["errors"]) == listed


def test_routing_errors_are_problems_too(api):
    problem_in(api.get("/nowhere"), 404, "not_found")
    problem_in(api.get("/v1/bonds/price"), 405, "method_not_allowed")
    for day in ("yesterday", "0", "86400"):
        assert problem_in(api.get(f"/v1/curves/{day}"), 422)["errors"][0]["field"] == "date"
    body = {"curve": {"date": "1970-01-01"}, "bond": zero(1)}
    problem_in(api.post("/v1/bonds/price", json=body), 404, "curve_not_found")


def test_a_figure_that_does_not_exist_is_null_with_a_warning(api):
    flows = [{"time": 1, "amount": 5}, {"time": 1, "amount": -5}]
    risk = api.risk({"type": "cash_flows", "flows": flows})
    assert (risk["dirty_price"], risk["basis_risk"]) == (0, None)
    assert "no_relative_risk" in codes(risk)
