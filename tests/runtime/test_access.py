"""Keys, CORS, the prefix, and what is logged and counted."""

import json
import subprocess

import pytest

from app.example import TABLE_1
from tests.processes import COMMAND, Replica, environment
from tests.routers.test_spec import OPERATIONS
from tests.support import CIR, problem_in, zero

PAGE = "https://desk.example"
WRITER, READER = {"x-api-key": "second-secret"}, {"x-api-key": "reader-secret"}


@pytest.fixture(scope="module")
def replica(tmp_path_factory):
    settings = {"api_keys": "first-secret, second-secret", "read_only_api_keys": "reader-secret"}
    with Replica(
        tmp_path_factory.mktemp("keys"), cors_origins=PAGE, root_path="/cir/", **settings
    ) as running:
        yield running


@pytest.fixture
def guarded(replica):
    with replica.api() as api:
        yield api


@pytest.mark.parametrize("prefix", ["", "/cir"])
@pytest.mark.parametrize(
    "headers", [{}, {"x-api-key": ""}, {"x-api-key": "first-secre"}, {"x-api-key": b"\xff"}]
)
def test_every_route_but_the_probes_and_docs_needs_a_key(guarded, prefix, headers):
    for path, method, _ in OPERATIONS:
        response = guarded.request(method, prefix + path.format(date="2024-01-02"), headers=headers)
        if path in ("/healthz", "/readyz"):
            assert response.status_code == 200
        else:
            problem_in(response, 401, "unauthorized")
    for path in ("/docs", "/docs/swagger-ui.css", "/openapi.json"):
        assert guarded.get(prefix + path).status_code == 200


def test_a_read_only_key_prices_and_cannot_write(guarded):
    guarded.put("/v1/curves/2024-01-02", json={"model": CIR}, headers=WRITER).raise_for_status()
    guarded.headers.update(READER)
    guarded.ok("bonds/price", bond=zero(1), curve={"date": "latest"})
    guarded.ok("calibrations", **TABLE_1, store=False)
    for response in (
        guarded.put("/v1/curves/2024-01-02", json={"model": CIR}),
        guarded.delete("/v1/curves/2024-01-02"),
        guarded.post("/v1/calibrations", json=TABLE_1),
        guarded.post("/v1/backup", json={"curves": []}),
    ):
        problem_in(response, 403, "read_only_key")
    assert guarded.get("/v1/curves").json()["total"] == 1


def test_cors_is_off_until_origins_are_named(api, guarded):
    asking = {
        "access-control-request-method": "PUT",
        "access-control-request-headers": "x-api-key,if-match,content-type",
    }
    assert guarded.options("/v1/curves/2024-01-02", headers=asking | {"origin": PAGE}).is_success
    assert (
        "ETag"
        in guarded.get("/v1/curves", headers={"origin": PAGE}).headers[
            "access-control-expose-headers"
        ]
    )
    for client, origin in [(api, PAGE), (guarded, "https://other.example")]:
        assert (
            "access-control-allow-origin"
            not in client.get("/healthz", headers={"origin": origin}).headers
        )


def test_with_no_keys_another_sites_page_cannot_post(api):
    headers = {"origin": PAGE, "sec-fetch-site": "cross-site"}
    problem_in(api.post("/v1/calibrations", json=TABLE_1, headers=headers), 403)


def test_logs_are_json_with_the_gateways_id_and_no_key(replica, guarded):
    traced = guarded.get("/v1/curves/a%0Ab", headers=WRITER | {"x-request-id": "gateway-1"})
    odd = guarded.get("/v1/curves", headers=READER | {"x-request-id": '<b>"'})
    assert traced.headers["x-request-id"] == "gateway-1"
    assert odd.headers["x-request-id"].isalnum()
    metrics = guarded.get("/metrics", headers=READER).text
    assert 'cir_requests_total{method="GET",route="/v1/curves/{date}",status="422"} 1.0' in metrics
    log = replica.log.read_text()
    (entry,) = (
        line for line in map(json.loads, log.splitlines()) if line.get("request_id") == "gateway-1"
    )
    assert (entry["path"], entry["status"]) == ("/cir/v1/curves/a\nb", 422)
    assert "secret" not in log


@pytest.mark.parametrize(
    ("flags", "settings", "reason"),
    [
        (["--workers", "2"], {}, "CIR_REDIS_URL"),
        ([], {"api_keys": "secret,"}, "CIR_API_KEYS"),
        ([], {"redis_url": "redis://:secret/x@127.0.0.1:1/0"}, "redis://"),
        ([], {"api_keys": "secret", "read_only_api_keys": "secret"}, "both"),
    ],
)
def test_unsafe_settings_refuse_to_start(flags, settings, reason):
    ended = subprocess.run(
        [COMMAND, "serve", *flags],
        env=environment(**settings),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert ended.returncode == 1
    assert reason in ended.stderr
    assert "secret" not in ended.stderr


def test_a_wide_bind_with_no_keys_warns(monkeypatch, capsys):
    from app import cli

    monkeypatch.setattr("uvicorn.run", lambda *_, **__: None)
    monkeypatch.setattr("os.environ", environment())
    monkeypatch.setattr("logging.root.handlers", [])
    monkeypatch.setattr("logging.root.level", 0)
    for host, warned in [("127.0.0.1", False), ("0.0.0.0", True)]:
        cli.main(["serve", "--host", host])
        assert ("no CIR_API_KEYS" in capsys.readouterr().out) == warned
