"""What a curve store promises, and the document that it keeps."""

from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple, Protocol

from app.problems import ProblemError

FORMAT = 1

CurveDate = date | Literal["latest"]
# The versions that a write expects to replace: None for no condition, "*" for any.
Expected = Collection[int] | Literal["*"] | None


class CurveKey(NamedTuple):
    date: date
    name: str


class StoredCurve(NamedTuple):
    key: CurveKey
    version: int
    # The JSON that GET returns.
    document: bytes


class CurveStore(Protocol):
    """Writes are atomic. A key's version only rises, even across a delete, so an ETag is never
    given to two different curves.
    """

    async def get(self, day: CurveDate, name: str) -> StoredCurve: ...

    async def put(self, key: CurveKey, content: bytes, expected: Expected = None) -> StoredCurve:
        """Store a JSON object, which `stamped` turns into the document."""

    async def delete(self, key: CurveKey, expected: Expected = None) -> None: ...

    async def page(
        self, name: str | None, offset: int, limit: int
    ) -> tuple[list[tuple[CurveKey, int]], int]:
        """Keys and versions, newest date first and then by name, and how many there are in all."""


def stamped(content: bytes, version: int | None) -> bytes:
    number = b"null" if version is None else b"%d" % version
    return b'{"format":%d,"version":%s,%s' % (FORMAT, number, content[1:])


def not_found(day: CurveDate, name: str) -> ProblemError:
    when = "" if day == "latest" else f" for {day}"
    return ProblemError(
        404,
        "curve_not_found",
        f"There is no curve named {name!r}{when}. GET /v1/curves lists them, and "
        "POST /v1/calibrations fits one.",
    )


def stale(version: int | None) -> ProblemError:
    now = "does not exist" if version is None else f'has the ETag "{version}"'
    detail = f"If-Match does not hold: the curve {now}. Read it again, then retry."
    return ProblemError(412, "stale_version", detail)


def full(limit: str) -> ProblemError:
    detail = f"The curve store is full, and drops nothing. DELETE some curves, or raise {limit}."
    return ProblemError(507, "store_full", detail)
