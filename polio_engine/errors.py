"""The one error that bad input raises."""

from pydantic import ValidationError


class InputError(ValueError):
    """Input that cannot be used. The message names the field or row and the remedy, fit to show a user."""


def explain(error: ValidationError, most: int = 5) -> str:
    """Word a pydantic error for a user: the field (list items counted from 1) and what is wrong."""
    lines = []
    for problem in error.errors()[:most]:
        field = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in problem["loc"]).lstrip(".")
        text = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            text = "not a known field; correct its spelling or remove it"
        elif isinstance(problem.get("input"), str | int | float):
            text += f" (got {str(problem['input'])[:60]!r})"
        lines.append(f"{field}: {text}" if field else text)
    if error.error_count() > most:
        lines.append(f"and {error.error_count() - most} more")
    return "; ".join(lines)
