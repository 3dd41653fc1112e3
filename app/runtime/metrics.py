"""Prometheus metrics. Under several workers each writes to files that any of them can sum."""

import os
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"

_METHODS = {"GET", "POST", "PUT", "DELETE", "HEAD", "OPTIONS"}
_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120)


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        labels = ("method", "route")
        requests = Counter(
            "cir_requests", "Requests answered.", (*labels, "status"), registry=self._registry
        )
        seconds = Histogram(
            "cir_request_seconds",
            "Time to answer.",
            labels,
            buckets=_BUCKETS,
            registry=self._registry,
        )

        @cache
        def series(method: str, route: str, status: int) -> tuple[Any, Any]:
            return requests.labels(method, route, status), seconds.labels(method, route)

        self._series = series

    def record(self, method: str, route: str, status: int, seconds: float) -> None:
        """Labels come from closed sets, so no caller can make new series."""
        count, times = self._series(method if method in _METHODS else "other", route, status)
        count.inc()
        times.observe(seconds)

    def exposition(self) -> bytes:
        if SHARED_FOLDER not in os.environ:
            return generate_latest(self._registry)
        everyone = CollectorRegistry()
        multiprocess.MultiProcessCollector(everyone)  # type: ignore[no-untyped-call]
        return generate_latest(everyone)
