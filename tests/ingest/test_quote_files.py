import csv
import io
import zipfile
from datetime import date

import openpyxl
import pytest
from pytest import approx

from app.example import PAPER_DATE, TABLE_1_CSV
from tests.support import codes, fixed, market_file, problem_in

DAY = date(2024, 3, 15)
# Made up. Prices are in whole 64ths, and coupons in eighths.
QUOTES = [
    ("Aé", date(2025, 2, 28), 4.25, 99.515625),
    ("B", date(2026, 5, 1), 0.125, 91.25),
    ("C", date(2027, 8, 15), 3.5, 97.6875),
    ("D", date(2029, 1, 2), 5, 103.875),
    ("E", date(2031, 11, 15), 2.75, 91.65625),
    ("F", date(2034, 6, 7), 4.375, 102.5),
    ("G", date(2044, 3, 1), 3, 84.984375),
]
HEADINGS = ["id", "maturity", "coupon", "price", "date"]


def rows(headings=HEADINGS, day=str, coupon=str, price=lambda value: [value]):
    return [headings] + [[i, day(m), coupon(c), *price(p), day(DAY)] for i, m, c, p in QUOTES]


def text(table, delimiter=",", newline="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=newline).writerows(table)
    return out.getvalue()


def workbook(table, cover=False):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "Notes" if cover else None
    sheet = book.create_sheet("Prices")
    for row in table:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


def comma(value):
    return str(value).replace(".", ",")


def spelled(pattern):
    return text(rows(day=lambda day: day.strftime(pattern)))


def ticks(price):
    return [f"{price // 1:.0f}-{price % 1 * 32 // 1:02.0f}{'+' * bool(price * 32 % 1)}"]


def serial(day):
    return (day - date(1899, 12, 30)).days


ITALIAN_MONTHS = [
    "gen",
    "feb",
    "mar",
    "apr",
    "mag",
    "giu",
    "lug",
    "ago",
    "set",
    "ott",
    "nov",
    "dic",
]
SAVED = {
    **{name: text(rows()).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    **{f"ends {end!r}": text(rows(), newline=end) for end in ("\r", "\r\n")},
    **{pattern: spelled(pattern) for pattern in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d")},
    **{pattern: spelled(pattern) for pattern in ("%d-%b-%y", "%B %d, %Y", "%Y-%m-%d 00:00:00")},
    "italian months": text(rows(day=lambda d: f"{d.day} {ITALIAN_MONTHS[d.month - 1]} {d.year}")),
    "serials": text(rows(day=serial)),
    "tabs": text(rows(), "\t"),
    "decimal commas": text(rows(coupon=comma, price=lambda p: [comma(p)]), ";"),
    "quoted decimal commas": text(rows(coupon=comma, price=lambda p: [comma(p)])),
    "titles": "sep=,\nClosing prices; final\n\n,,\n" + text(rows()).replace("\n", "\n\n"),
    "dated in the title": "As of 15 March 2024\n" + text(row[:-1] for row in rows()),
    "spaced": text(rows([" ISIN ", "MATURITY_DATE", "Coupon (%)", "Clean  Price", "As of"])),
    "italian": text(rows(["Codice", "Scadenza", "Cedola", "Prezzo", "Data"])),
    "german": text(rows(["WKN", "Fälligkeit", "Kupon in %", "Kurs", "Datum"])).encode("cp1252"),
    "french": text(rows(["Code ISIN", "Date d’échéance", "Taux nominal", "Cours", "Date"])),
    "percent signs": text(rows(coupon=lambda c: f"{c}%")),
    "fractions": text(rows(coupon=lambda c: f"{c // 1:.0f} {c % 1 * 8:.0f}/8".removeprefix("0 "))),
    "decimal coupons": text(rows(coupon=lambda c: c / 100)),
    "32nds": text(rows(price=ticks)),
    "bid and ask": text(
        rows(["id", "maturity", "coupon", "bid", "ask", "date"], price=lambda p: [p - 1, p + 1])
    ),
    "xlsx": workbook([["Prices"], [], *rows(day=lambda day: day, coupon=float)], cover=True),
    "xlsx serials": workbook(rows(day=serial, coupon=lambda c: c / 100)),
}


def upload(api, content, **query):
    return api.upload("calibrations", content, store=False, convention="it_btp", **query)


def refusal(api, content, status=422, **query):
    return problem_in(api.post("/v1/calibrations/file", content=content, params=query), status)


@pytest.fixture(scope="module")
def clean(api):
    quotes = [
        {"id": name, "bond": fixed(str(end), coupon / 100, convention="it_btp"), "clean_price": p}
        for name, end, coupon, p in QUOTES
    ]
    return api.ok("calibrations", valuation_date=str(DAY), quotes=quotes, store=False)


@pytest.mark.parametrize("form", SAVED)
def test_however_it_is_saved_a_file_gives_the_curve_of_its_quotes(api, clean, form):
    curve = upload(api, SAVED[form])
    assert (curve["date"], curve["model"], curve["skipped"]) == (str(DAY), clean["model"], [])
    assert curve["quotes"] == clean["quotes"]


def test_multipart_overrides_and_yields(api, clean):
    query = {"convention": "it_btp", "store": False}
    form = api.post("/v1/calibrations/file", files={"file": SAVED["xlsx"]}, params=query).json()
    assert (form["model"], form["read_as"]["header_row"]) == (clean["model"], 3)
    columns = {"maturity_column": 2, "coupon_column": 3, "price_column": 4, "date_column": 5}
    assert upload(api, text(rows()[1:]), **columns)["model"] == clean["model"]
    yields = iter(100 * quote["market_yield"] for quote in clean["quotes"])
    headings = ["id", "maturity", "coupon", "YTM", "date"]
    by_yield = upload(api, text(rows(headings, price=lambda _: [next(yields)])))
    assert by_yield["fit"]["rmse"] == approx(clean["fit"]["rmse"], abs=1e-9)
    for held in ('{"sigma": 0.06}', "sigma:0.06"):
        assert upload(api, text(rows()), fixed=held, frequency=2)["model"]["sigma"] == 0.06


@pytest.mark.parametrize(
    ("content", "column", "option", "answer"),
    [
        (
            text(r[:-1] for r in rows(day=lambda d: f"01/{d:%m/%Y}")),
            "maturity",
            "date_order",
            "dmy",
        ),
        (text(rows(coupon=lambda c: 0.125)), "coupon", "coupon_unit", "percent"),
        (text(rows()).replace("91.25", '"91,25"'), "price", "decimal_mark", "point"),
    ],
)
def test_a_true_ambiguity_names_the_column_and_the_option(api, content, column, option, answer):
    problem = refusal(api, content, valuation_date=str(DAY))
    assert (problem["code"], problem["errors"][0]["field"]) == ("ambiguous_file", option)
    assert f'"{column}"' in problem["detail"]
    assert upload(api, content, valuation_date=str(DAY), **{option: answer})["quotes"]


def test_every_row_left_out_has_its_reason(api, clean):
    extra = {
        "BTP€i 2030,2030-05-15,0.4,92,": "inflation_linked",
        "CCTeu,2030-04-15,4.1,100,": "floating",
        "BTP step up,2030-04-15,3,100,": "step_up",
        "old,2024-03-18,3,100,": "matured",
        "unquoted,2030-04-15,3,N/A,": "no_price",
        "stale,2030-04-15,3,95,2024-03-14": "other_date",
        "typo,2030-02-30,3,95,": "unreadable",
        "slipped,2030-04-15,3,5,95,2024-03-15": "unreadable",
        "blank coupon,2030-04-15,,95,": "unreadable",
        "Total,,0.9,4000,": "unreadable",
        "cut,2030-04-15,3,9": "unreadable",
    }
    curve = upload(api, text(rows()) + "\n".join(extra), valuation_date=str(DAY))
    assert [(row["row"], row["code"]) for row in curve["skipped"]] == [
        *enumerate(extra.values(), 9)
    ]
    assert curve["model"] == clean["model"]
    assert "rows_unreadable" in codes(curve)


def with_column(heading, value):
    return text([*row, value if index else heading] for index, row in enumerate(rows()))


@pytest.mark.parametrize(
    ("content", "query", "option"),
    [
        ("Dirty prices\n" + text(rows()), {}, "dirty_price_column"),
        (with_column("Price type", "Dirty"), {}, "dirty_price_column"),
        (with_column("Dirty price", 99), {"price_column": "Dirty price"}, "price_column"),
        (with_column("Frequency", 6), {}, "frequency"),
        (spelled("%y-%m-%d"), {}, "date_order"),
        (spelled("%b-%y"), {}, "maturity_column"),
        ("Printed 2024-04-01\n" + text(row[:-1] for row in rows()), {}, "valuation_date"),
    ],
)
def test_hints_of_another_meaning_are_not_passed_over(api, content, query, option):
    assert refusal(api, content, **query)["errors"][0]["field"] == option


def test_sections_and_months_between_coupons(api, clean):
    content = with_column("Frequency (months)", 6) + "Inflation-linked\nH,2030-01-01,1,80,,6\n"
    assert upload(api, content)["model"] == clean["model"]


def test_one_stray_cell_does_not_change_a_columns_unit(api, clean):
    decimals = SAVED["decimal coupons"]
    assert upload(api, decimals + "Total,,1.5,700,\n")["model"] == clean["model"]
    assert "coupon_unit" in refusal(api, decimals.replace("0.035", "3.5"))["detail"]


def test_what_is_no_quote_file_is_refused(api):
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 40_000_000)
    sparse, out = openpyxl.Workbook(), io.BytesIO()
    sparse.active["A1"] = sparse.active["XFD1048576"] = 1
    sparse.save(out)
    for content, status in [
        (b"", 422),
        (b"a,b\n1,2\n", 422),
        (text(rows()).replace("B,", '"B,'), 422),
        (bytes(range(256)) * 9, 400),
        (SAVED["xlsx"][:900], 400),
        (bomb.getvalue(), 413),
        (out.getvalue(), 413),
    ]:
        assert refusal(api, content, status)["detail"]
    assert "valuation_date" in refusal(api, TABLE_1_CSV)["detail"]


def test_table_1_as_a_file(api):
    query = {"convention": "it_btp_1989", "valuation_date": PAPER_DATE, "store": False}
    curve = api.upload("calibrations", TABLE_1_CSV, **query)
    assert curve["fit"]["sum_squared_error"] == approx(22.5183, abs=5e-5)


US = {"convention": "us_treasury", "valuation_date": "2024-09-09"}


@pytest.mark.parametrize(
    ("name", "query", "left_out"),
    [
        ("us_fedinvest_2024-09-09.csv", US, {"inflation_linked": 53, "floating": 8, "matured": 1}),
        (
            "uk_tradeweb_2023-11-17.csv",
            {"convention": "uk_gilt"},
            {"inflation_linked": 33, "matured": 1},
        ),
        ("it_btp_2026-10-01.csv", {"convention": "it_btp"}, {"inflation_linked": 2, "step_up": 1}),
        ("it_btp_2017-11-21.csv", {"convention": "it_btp"}, {}),
        ("de_bunds_2008-01-30.csv", {"convention": "de_bund"}, {}),
    ],
)
def test_publishers_files_give_a_curve_as_they_are(api, name, query, left_out):
    curve = api.upload("calibrations", market_file(name), store=False, **query)
    reasons = [row["code"] for row in curve["skipped"]]
    assert {code: reasons.count(code) for code in reasons} == left_out
    assert curve["date"] in name
    assert curve["fit"]["rmse"] < 0.6
