"""The example curve: Table 1 of Castellani, De Felice and Moriconi, Milan, 24 July 1989."""

import csv
from importlib.resources import files
from typing import Any

PAPER_DATE = "1989-07-24"
TABLE_1_CSV = (files(__name__) / "it_btp_1989-07-24.csv").read_text(encoding="utf-8")

TABLE_1: dict[str, Any] = {
    "valuation_date": PAPER_DATE,
    "quotes": [
        {
            "id": row["id"],
            "bond": {
                "type": "fixed_rate",
                "convention": "it_btp_1989",
                "maturity": row["maturity"],
                "coupon": float(row["coupon %"] + "e-2"),
                "tax_rate": float(row["tax rate %"] + "e-2"),
                "issue_price": float(row["issue price"]),
            },
            "clean_price": float(row["clean price"]),
        }
        for row in csv.DictReader(TABLE_1_CSV.splitlines())
    ],
}
