"""Curve versions over HTTP: ETag out, and If-Match in."""

import re
from typing import Annotated, Literal

from fastapi import Depends, Header, Response

from app.curves.store import Expected, StoredCurve


async def _expected_versions(
    if_match: Annotated[
        str | None,
        Header(
            alias="If-Match", description='Write only over this ETag, such as "3", or over any: *'
        ),
    ] = None,
    if_none_match: Annotated[
        Literal["*"] | None, Header(alias="If-None-Match", description="*: write only a new curve.")
    ] = None,
) -> Expected:
    if if_none_match:
        # Both conditions cannot hold, and no version is in an empty list.
        return "absent" if if_match is None else []
    if if_match is None:
        return None
    if if_match.strip() == "*":
        return "*"
    # A gateway that compresses marks the tag as weak, but it still names one version.
    tags = (re.fullmatch(r'(?:W/)?"?([0-9]{1,15})"?', tag.strip()) for tag in if_match.split(","))
    return [int(tag[1]) for tag in tags if tag]


IfMatch = Annotated[Expected, Depends(_expected_versions)]


def curve_response(curve: StoredCurve) -> Response:
    headers = {"ETag": f'"{curve.version}"', "Cache-Control": "no-cache"}
    return Response(curve.document, media_type="application/json", headers=headers)
