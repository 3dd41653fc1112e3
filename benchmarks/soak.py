"""`make soak`: mixed load for some minutes (ten by default), watching for errors and for growth."""

import sys
from collections import Counter

from app.example import TABLE_1, history
from app.example import requests as examples
from benchmarks import peers
from benchmarks.harness import megabytes, resident
from benchmarks.over_http import book_of, service
from benchmarks.traffic import drive, request, single_prices, together

ROUTES = {
    "bonds/risk": examples.BONDS,
    "options/price": examples.OPTIONS,
    "portfolios/value": examples.PORTFOLIOS | {"large": ("", book_of(peers.random_terms(0, 2000)))},
    "term-structure": examples.TERM_STRUCTURES,
    "calibrations": examples.CALIBRATIONS | {"two": ("", TABLE_1 | {"factors": 2, "name": "two"})},
    "credit/price": examples.CREDIT,
    "short-rate/paths": examples.PATHS,
    "estimations/short-rate": history.RATES,
}
MIXED = [
    request(f"/v1/{path}", body) for path, named in ROUTES.items() for _, body in named.values()
]
MIXED += [request(path) for path in ("/v1/curves/latest/chart.svg", "/v1/curves", "/metrics")]

prices, statuses = single_prices(), Counter()
with service(pool_size=2, log_level="warning") as (server, _):
    for minute in range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 10)):
        for outcome in together(
            drive(server.port, prices, 4, 60, pause=0.005), drive(server.port, MIXED, 24, 60)
        ):
            statuses += outcome.statuses
        print(
            f"minute {minute}: {dict(statuses)}, {megabytes(resident(server, 'VmRSS'))}", flush=True
        )
assert set(statuses) <= {200, 503}
