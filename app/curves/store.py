"""What a curve store promises, and the document that it keeps."""

import json
from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple, Protocol

from app.problems import ProblemError

FORMAT = 1
# Every document starts with these words and its version.
OPENING = b'{"format":%d,"version":' % FORMAT

CurveDate = date | Literal["latest"]
# The versions that a write expects to replace: None for no condition, "*" for any,
# and "absent" for none.
Expected = Collection[int] | Literal["*", "absent"] | None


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

    async def put(
        self, key: CurveKey, content: bytes, expected: Expected = None, least_version: int = 1
    ) -> StoredCurve:
        """Store a JSON object, which `stamped` turns into the document."""

    async def delete(self, key: CurveKey, expected: Expected = None) -> None: ...

    async def versions(self) -> dict[CurveKey, int]:
        """Of every curve, in no order."""

    async def check(self) -> None:
        """Raises the problem that other calls would, if the store is down."""

    async def close(self) -> None: ...


def stamped(content: bytes, version: int | None) -> bytes:
    number = b"null" if version is None else b"%d" % version
    return b"%s%s,%s" % (OPENING, number, content[1:])


def version_of(document: bytes) -> int:
    """Of a document that this release can open."""
    if document.startswith(OPENING):
        return int(document[len(OPENING) : document.index(b",", len(OPENING))])
    fields = json.loads(document)
    if fields["format"] > FORMAT:
        raise newer_format(fields["format"])
    return int(fields["version"])


def newer_format(found: int) -> ProblemError:
    detail = f"The curve has format {found}, and this release reads up to {FORMAT}. Upgrade it."
    return ProblemError(422, "newer_format", detail)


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
    detail = f"The condition does not hold: the curve {now}. Read it again, then retry."
    return ProblemError(412, "stale_version", detail)


def full(limit: str) -> ProblemError:
    detail = f"The curve store is full, and drops nothing. DELETE some curves, or raise {limit}."
    return ProblemError(507, "store_full", detail)
