"""What a release stored must open in every later one. Never edit the samples; add new ones."""

import json
import subprocess

import pytest
import redis
from pytest import approx

from tests.processes import COMMAND, Redis
from tests.support import ROOT, problem_in, serving

FOLDER = ROOT / "tests" / "curves"
EXPORT = (FOLDER / "format-1.export.json").read_text()
CURVES = json.loads(EXPORT)["curves"]
KEYS = json.loads((FOLDER / "format-1.redis.json").read_text())


def assert_whole(api):
    for curve in CURVES:
        name = {"name": curve["name"]}
        assert api.get(f"/v1/curves/{curve['date']}", params=name).json() == curve
        points = api.ok("term-structure", curve={"date": "latest"} | name, maturities=[3])["points"]
        assert points[0]["discount_factor"] == approx(
            KEYS["three_year_discount"][curve["name"]], abs=1e-11
        )


def test_format_1_opens_from_redis(tmp_path):
    with Redis(tmp_path) as server, redis.Redis.from_url(server.url) as raw:
        for command in KEYS["commands"]:
            raw.execute_command(*command)
        with serving(redis_url=server.url) as api:
            assert_whole(api)


def test_an_export_comes_back_whole_over_several_pages():
    def run(command, api, text=""):
        arguments = [COMMAND, command, "--url", str(api.base_url)]
        return subprocess.run(
            arguments, input=text, text=True, capture_output=True, check=True
        ).stdout

    with serving(max_body_bytes=len(EXPORT) * 2) as first, serving() as second:
        run("import", first, EXPORT)
        pages = run("export", first)
        assert len(pages.splitlines()) > 1
        assert f"Imported {len(CURVES)} curves" in run("import", second, pages)
        assert "Imported 0 curves" in run("import", second, pages)
        assert_whole(second)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"format": 2, "more": 1}, "newer_format"),
        ({"model": {}}, "invalid_request"),
        ({"name": ""}, "invalid_request"),
    ],
)
def test_a_bad_page_imports_nothing(api, change, code):
    page = {"curves": [CURVES[0] | {"name": "never"}, CURVES[1] | change]}
    problem_in(api.post("/v1/backup", json=page), 422, code)
    assert api.get("/v1/curves", params={"name": "never"}).json()["total"] == 0
