from concurrent.futures import ThreadPoolExecutor

from app.example import TABLE_1
from tests.support import CIR, codes, problem_in, serving, zero


def put(api, day, name, headers=None, **changes):
    body = {"model": CIR | changes}
    return api.put(f"/v1/curves/{day}", params={"name": name}, json=body, headers=headers)


def test_a_curve_is_stored_priced_from_replaced_and_deleted(api):
    assert put(api, "2020-01-02", "life").headers["etag"] == '"1"'
    put(api, "2020-01-01", "life", r0=0.09)
    request = {"curve": {"date": "latest", "name": "life"}, "bond": zero(5)}
    price = api.ok("bonds/price", **request)
    assert price["curve"] == {"date": "2020-01-02", "name": "life", "version": 1}
    assert price["dirty_price"] == api.price(zero(5))["dirty_price"]
    assert codes(api.ok("bonds/price", valuation_date="2020-01-03", **request)) == {
        "valuation_date_differs"
    }

    problem_in(put(api, "2020-01-02", "life", {"If-Match": '"7"'}), 412, "stale_version")
    assert put(api, "2020-01-02", "life", {"If-Match": '"1"'}, r0=0.01).json()["version"] == 2
    assert api.ok("bonds/price", **request)["dirty_price"] > price["dirty_price"]

    url = "/v1/curves/2020-01-02?name=life"
    problem_in(api.delete(url, headers={"If-Match": '"1"'}), 412)
    assert api.delete(url).status_code == 204
    problem_in(api.get(url), 404, "curve_not_found")
    assert api.get("/v1/curves/latest?name=life").json()["date"] == "2020-01-01"


def test_the_list_is_paged(api):
    for day in range(1, 6):
        put(api, f"2021-03-0{day}", "paged")
    page = api.get("/v1/curves", params={"name": "paged", "limit": 2, "offset": 2}).json()
    assert [curve["date"] for curve in page["curves"]] == ["2021-03-03", "2021-03-02"]
    assert (page["total"], page["next_offset"]) == (5, 4)


def test_one_of_many_concurrent_writers_wins(api):
    put(api, "2022-01-03", "race")
    with ThreadPoolExecutor(20) as threads:
        writes = threads.map(
            lambda _: put(api, "2022-01-03", "race", {"If-Match": '"1"'}), range(20)
        )
        assert sorted(response.status_code for response in writes) == [200] + [412] * 19


def test_a_full_store_refuses_and_drops_nothing():
    with serving(max_curves=1) as api:
        put(api, "2020-01-01", "a")
        assert "CIR_MAX_CURVES" in problem_in(put(api, "2020-01-02", "a"), 507)["detail"]
        assert put(api, "2020-01-01", "a").json()["version"] == 2


def test_a_mistyped_query_option_does_not_reach_the_default_curve(api):
    path = "/v1/curves/1989-07-24"
    before = api.get(path).content
    for response in (
        api.put(f"{path}?nmae=x", json={"model": CIR}),
        api.delete(f"{path}?Name=x"),
        api.get(f"{path}?nmae=x"),
        api.post("/v1/calibrations?name=x", json=TABLE_1),
    ):
        problem_in(response, 422, "invalid_request")
    assert api.get(f"{path}?_=1").content == before
