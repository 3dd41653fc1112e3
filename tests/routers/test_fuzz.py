"""Generated requests and damaged files. CIR_FUZZ_EXAMPLES and CIR_FUZZ_SEED make a longer run."""

import io
import os
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from app.example import history
from tests.ingest.test_quote_files import SAVED
from tests.processes import Replica

EXAMPLES = int(os.environ.get("CIR_FUZZ_EXAMPLES", 10))
SEED = os.environ.get("CIR_FUZZ_SEED", "1")
SPLICES = [
    b'"',
    b",",
    b";",
    b"\n",
    b"\t",
    b"%",
    b"/",
    b"-",
    b"1e999",
    b"0",
    b"9" * 30,
    b"\xff",
    b"NaN",
    "²٣½".encode(),
]


def test_schemathesis_finds_no_fault(tmp_path):
    conforms = ("status_code", "content_type", "response_schema")
    checks = ",".join(["not_a_server_error", *(f"{part}_conformance" for part in conforms)])
    with Replica(tmp_path, "--example", job_seconds=20) as replica:
        command = [
            Path(sys.executable).parent / "schemathesis",
            "run",
            f"{replica.url}/openapi.json",
        ]
        command += [
            "--checks",
            checks,
            "--seed",
            SEED,
            "--max-examples",
            str(EXAMPLES),
            "--request-timeout",
            "30",
        ]
        command += ["--phases", "examples,fuzzing", "--suppress-health-check", "all", "--no-color"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-6000:]


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        source, out = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = chance.choice([name for name in source.namelist() if name.startswith("xl/")])
        with zipfile.ZipFile(out, "w") as archive:
            for name in source.namelist():
                archive.writestr(
                    name,
                    damaged(source.read(name), chance) if name == victim else source.read(name),
                )
        return out.getvalue()
    for _ in range(chance.choice([1, 2, 8])):
        at = chance.randrange(len(content) + 1)
        content = (
            content[:at] + chance.choice(SPLICES) + content[at + chance.choice([0, 1, 1, 5, 40]) :]
        )
    return content


@pytest.mark.parametrize(
    ("path", "samples"),
    [
        ("calibrations", [*SAVED.values(), *[SAVED["xlsx"]] * 6]),
        ("estimations/short-rate", [history.RATE_FILE]),
        ("estimations/yield-panel", ["\n".join(history.PANEL_FILE.splitlines()[:13])]),
    ],
)
def test_a_damaged_file_is_read_or_refused(api, path, samples):
    chance, query = random.Random(SEED), {"store": False} if path == "calibrations" else {}
    for _ in range(EXAMPLES * (1 if "panel" in path else 10)):
        sample = chance.choice(samples)
        content = damaged(sample if isinstance(sample, bytes) else sample.encode(), chance)
        response = api.post(f"/v1/{path}/file", content=content, params=query)
        assert response.status_code in (200, 400, 413, 422), content
