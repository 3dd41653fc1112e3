"""Use a service started with --example: a price, a fit in the pool, and Swagger UI's files."""

import sys

import httpx

from app.example import TABLE_1

# Retries back off while the server starts.
with httpx.Client(
    base_url=sys.argv[1], transport=httpx.HTTPTransport(retries=8), timeout=60
) as api:
    body = {"curve": {"date": "latest"}, "bond": {"type": "floating_rate", "maturity": 10}}
    price = api.post("/v1/bonds/risk", json=body).raise_for_status().json()["dirty_price"]
    assert abs(price - 100) < 1e-9, price
    api.post("/v1/calibrations", json=TABLE_1).raise_for_status()
    api.get("/docs/swagger-ui-bundle.js").raise_for_status()
print("The installed service works.")
