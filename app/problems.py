"""Errors as RFC 9457 problems. Every layer outside the core raises these."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from app.core.failures import PricingError

MEDIA_TYPE = "application/problem+json"
MAX_ERRORS = 20


class FieldError(TypedDict):
    field: Annotated[
        str, Field(description="The path of the input, such as quotes[3].bond.coupon.")
    ]
    message: str


class Problem(TypedDict):
    """An error, as RFC 9457 describes it."""

    type: str
    title: str
    status: int
    code: Annotated[str, Field(description="Stable: programs may branch on it.")]
    detail: Annotated[str, Field(description="What went wrong, and what to do.")]
    errors: Annotated[list[FieldError], Field(description="The inputs at fault, 20 at most.")]


class ProblemError(Exception):
    def __init__(
        self, status: int, code: str, detail: str, errors: Sequence[FieldError] = ()
    ) -> None:
        super().__init__(status, code, detail, errors)
        self.status, self.code, self.detail = status, code, detail
        self.errors = list(errors[:MAX_ERRORS])

    @classmethod
    def from_refusal(cls, refusal: PricingError) -> "ProblemError":
        error = FieldError(field=refusal.field, message=refusal.detail)
        return cls(422, refusal.code, refusal.detail, [error])

    def body(self) -> Problem:
        return {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "errors": self.errors,
        }


def shortened(text: str, length: int) -> str:
    """A user's text, made fit to quote in a message."""
    printable = "".join(letter if letter.isprintable() else "?" for letter in text[:length])
    return printable if len(text) <= length else printable + "…"
