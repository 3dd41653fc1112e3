"""From a request's bytes to its schema, or to a problem of bounded size."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from app.core.failures import Limits
from app.problems import MAX_ERRORS, FieldError, ProblemError, shortened

_Schema = TypeVar("_Schema", bound=BaseModel)

# After one of these fields Pydantic's path has the `type` that was chosen, which is no field.
_TAGGED_FIELDS = {"model", "base", "bond", "option", "instrument"}
# Listing more errors than this would take more memory than the request did.
_MOST_ERRORS_READ = 200_000
_MESSAGES = {
    "extra_forbidden": "Unknown field: remove it, or check its spelling",
    "missing": "This field is required",
    "finite_number": "Give a finite number, not NaN or Infinity",
    "union_tag_not_found": "Give a type",
}


def parse(schema: type[_Schema], body: bytes, limits: Limits) -> _Schema:
    # Parsed, a short value takes many times its bytes, so they are counted first.
    if len(body) > limits.json_values:
        values = body.count(b",") + body.count(b"[") + body.count(b"{")
        if values > limits.json_values:
            raise ProblemError(413, "too_large", limits.exceeded("json_values", values, "").detail)
    try:
        return schema.model_validate_json(body.removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as invalid:
        raise problem_of(invalid) from None


def problem_of(invalid: ValidationError) -> ProblemError:
    if invalid.error_count() > _MOST_ERRORS_READ:
        detail = f"There are {invalid.error_count():,} errors. Send a few rows to see them."
        return ProblemError(422, "invalid_request", detail)
    errors = invalid.errors(include_url=False, include_input=False)
    if errors[0]["type"] == "json_invalid":
        return ProblemError(
            400, "unreadable", f"{errors[0]['msg']}. Send one JSON object in UTF-8."
        )
    return invalid_request(errors)


def invalid_request(errors: Sequence[Mapping[str, Any]]) -> ProblemError:
    shown = [FieldError(field=_path(e["loc"]), message=_message(e)) for e in errors[:MAX_ERRORS]]
    first = ": ".join(filter(None, (shown[0]["field"], shown[0]["message"])))
    more = f" There are {len(errors):,} errors in all." if len(errors) > 1 else ""
    return ProblemError(422, "invalid_request", f"{first}.{more}", shown)


def _path(location: Sequence[str | int]) -> str:
    path, is_tag = "", False
    for part in location:
        if not is_tag:
            path += f"[{part}]" if isinstance(part, int) else f".{shortened(part, 40)}"
        is_tag = not is_tag and part in _TAGGED_FIELDS
    return path.removeprefix(".")


def _message(error: Mapping[str, Any]) -> str:
    if error["type"] == "union_tag_invalid":
        return f"Give one of these as type: {error['ctx']['expected_tags']}"
    message: str = _MESSAGES.get(error["type"], error["msg"]).removeprefix("Value error, ")
    if error["type"] == "less_than_equal" and error["ctx"]["le"] == 1:
        message += " (rates are decimals: 0.05 is 5%)"
    return shortened(message, 200)
