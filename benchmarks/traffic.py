"""A load generator light enough to share two processors with the server."""

import asyncio
import json
import re
import time
from collections import Counter
from typing import NamedTuple

import numpy as np
import uvloop

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


class Outcome(NamedTuple):
    seconds: np.ndarray
    statuses: Counter


def request(path, body=None, method=None):
    content = b"" if body is None else json.dumps(body, separators=(",", ":")).encode()
    start = f"{method or ('GET' if body is None else 'POST')} {path} HTTP/1.1\r\nhost: localhost"
    return f"{start}\r\ncontent-length: {len(content)}\r\n\r\n".encode() + content


def single_prices(prefix=""):
    """Of different dated bonds, from the stored 1989 curve."""
    bonds = (
        {
            "type": "fixed_rate",
            "maturity": f"{1990 + n % 10}-{1 + n % 12:02}-{1 + n % 28:02}",
            "coupon": 0.08 + n * 1e-6,
        }
        for n in range(30_000)
    )
    curve = {"date": "1989-07-24"}
    return [request(f"{prefix}/v1/bonds/price", {"curve": curve, "bond": bond}) for bond in bonds]


async def drive(port, requests, connections, seconds, pause=0.0):
    """Each connection sends its next request when the last is answered."""
    times, statuses = [], Counter()
    end, sent = time.perf_counter() + seconds, 0

    async def caller():
        nonlocal sent
        reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**22)
        while (started := time.perf_counter()) < end:
            writer.write(requests[sent % len(requests)])
            sent += 1
            head = await reader.readuntil(b"\r\n\r\n")
            length = _LENGTH.search(head)
            await reader.readexactly(int(length[1]) if length else 0)
            times.append(time.perf_counter() - started)
            statuses[status := int(head[9:12])] += 1
            if b"connection: close" in head.lower():
                writer.close()
                reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**22)
            if wait := 0.2 if status == 503 else pause:
                await asyncio.sleep(wait)
        writer.close()

    await asyncio.gather(*(caller() for _ in range(connections)))
    return Outcome(np.array(times), statuses)


def together(*drives):
    async def run():
        return await asyncio.gather(*drives)

    return uvloop.run(run())


def throughput(port, requests, seconds=2.0):
    (outcome,) = together(drive(port, requests, 32, seconds))
    assert set(outcome.statuses) == {200}, outcome.statuses
    return len(outcome.seconds) / seconds
