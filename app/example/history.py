"""Examples for estimation: 32 quarters of yields, simulated with κ 0.6, θ 0.05, σ 0.09, λ −0.15."""

from importlib.resources import files

from app.example.requests import Examples

PANEL_FILE = (files(__package__) / "history.csv").read_text(encoding="utf-8")
_ROWS = [line.split(",") for line in PANEL_FILE.splitlines()]
_YIELDS = [[float(f"{cell}e-2") for cell in row[1:]] for row in _ROWS[1:]]

RATE_FILE = "".join(f"{row[0]},{row[1]}\n" for row in _ROWS)
RATES: Examples = {
    "simulated": ("Simulated quarterly rates", {"rates": [row[0] for row in _YIELDS], "step": 0.25})
}
PANELS: Examples = {
    "simulated": (
        "Simulated quarterly yields",
        {
            "maturities": [0.25, 2, 10],
            "yields": _YIELDS,
            "step": 0.25,
            "factors": 1,
            "shift": False,
        },
    )
}
