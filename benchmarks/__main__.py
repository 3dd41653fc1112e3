"""`make bench` prints the table in docs/performance.md. Name some rows to run only those."""

import os
import sys

from app.runtime.processors import ONE_THREAD

os.environ.update(ONE_THREAD)

from benchmarks import in_process, over_http

BENCHMARKS = [
    in_process.zeros,
    in_process.bonds,
    over_http.book,
    over_http.calibration,
    in_process.options,
    in_process.american,
    in_process.kalman,
    over_http.single_bond,
    over_http.scaling,
    over_http.three_factors,
    over_http.replicas,
    over_http.under_load,
    over_http.start_up,
]

if unknown := set(sys.argv[1:]) - (names := {benchmark.__name__ for benchmark in BENCHMARKS}):
    sys.exit(f"There is no {', '.join(unknown)}. Choose from {', '.join(sorted(names))}.")
print(
    "| work | ours | peer | ratio (range) | target | our peak memory |\n|---|---|---|---|---|---|"
)
for benchmark in BENCHMARKS:
    if benchmark.__name__ in (sys.argv[1:] or names):
        try:
            for row in benchmark():
                print(f"| {' | '.join(row)} |", flush=True)
        except FileNotFoundError as missing:
            print(f"| {benchmark.__name__} | not run: {missing} | | | | |")
