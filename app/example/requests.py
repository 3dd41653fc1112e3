"""The named examples of Swagger UI. Each succeeds as it stands under `serve --example`."""

from typing import Any

from app.example import PAPER_DATE, TABLE_1

Examples = dict[str, tuple[str, dict[str, Any]]]

_CURVE = {"curve": {"date": PAPER_DATE}}
_CIR = {"type": "cir", "kappa": 0.3, "theta": 0.05, "sigma": 0.08, "r0": 0.04}
_PAPER = {"type": "brown_dybvig", "d": 0.257554, "d1": 0.250459, "nu": 18.9417, "r0": 0.101383}
_BTP = TABLE_1["quotes"][-1]["bond"]
_CCT = {
    "type": "floating_rate",
    "convention": "it_cct_1989",
    "maturity": "1993-08-01",
    "issue_price": 99.25,
    "known_coupons": [6.1, 6.35],
}
_TABLE_3 = {
    "type": "floating_rate",
    "maturity": 10,
    "frequency": 1,
    "index_tenor": 1,
    "fixing_lags": [14 / 12],
    "known_coupons": [11.12],
}

BONDS: Examples = {
    "floater": ("The paper's ten-year floater, on the 1989 curve", _CURVE | {"bond": _TABLE_3}),
    "cct": ("A real CCT: four bill auctions averaged, and taxed", _CURVE | {"bond": _CCT}),
    "btp": ("A fixed-rate BTP from Table 1", _CURVE | {"bond": _BTP}),
    "zero": (
        "A zero under your own parameters",
        {"model": _CIR, "bond": {"type": "zero_coupon", "maturity": 5}},
    ),
    "stochastic_zero": (
        "One indexed payment",
        _CURVE
        | {"bond": {"type": "stochastic_zero", "fixing": 3, "payment": 3.5, "index_tenor": 1}},
    ),
}
BOND_PRICES: Examples = BONDS | {
    "discount_margin": (
        "The CCT's margin at its market price",
        _CURVE | {"bond": _CCT, "market_price": 98.1},
    ),
}
TERM_STRUCTURES: Examples = {
    "curve": ("The 1989 curve", _CURVE | {"maturities": [0.5, 1, 2, 5, 10]}),
    "table_2": (
        "The paper's Table 2, whose rates are half of these",
        {"model": _PAPER, "maturities": [0.5, 1, 1.5, 2], "compounding": "semiannual"},
    ),
}
CALIBRATIONS: Examples = {
    "table_1": ("The paper's 53 BTPs", TABLE_1),
    "held_sigma": (
        "The same with σ held, and stale quotes set aside",
        {"name": "robust", "fixed": {"sigma": 0.06}, "outliers": "downweight"} | TABLE_1,
    ),
}
CURVES: Examples = {"paper": ("The paper's own parameters", {"model": _PAPER})}
