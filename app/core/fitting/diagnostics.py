"""How far a fit can be trusted: standard errors, and quotes that look wrong."""

import numpy as np

from app.core.arrays import Floats
from app.core.failures import Notice
from app.core.fitting.least_squares import Objective
from app.core.fitting.parameters import BETA, SHIFT, VARIANCE, ParameterSpace
from app.core.fitting.quotes import QuoteSet

# A suspect is this many robust deviations from its neighbours...
_SUSPECT_DEVIATIONS = 6.0
# ...and at least this far in price for each year of duration, which is 8 basis points.
_SUSPECT_AT_LEAST = 0.08
_NEIGHBOURS = 7


def inverse_information(information: Floats) -> Floats:
    """A covariance matrix, with NaN for parameters that the data cannot tell apart."""
    if not np.isfinite(information).all():
        return np.full_like(information, np.nan)
    norms = np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-200))
    sizes, directions = np.linalg.eigh(information / np.outer(norms, norms))
    seen = sizes > 1e-14
    root = directions[:, seen] / np.sqrt(sizes[seen]) / norms[:, None]
    root[(np.abs(directions[:, ~seen]) > 1e-4).any(axis=1)] = np.nan
    return root @ root.T


def standard_errors(objective: Objective, vector: Floats) -> dict[str, float]:
    """From the observed information. A parameter at a bound has none, and counts as held.

    JᵀJ alone will not do: Table 1's minimum lies on a fold of the model, where it is singular.
    """
    space = objective.space
    inside = (space.lower < vector) & (vector < space.upper)
    hessian, cost = objective.hessian(vector)
    noise = cost / (len(objective.quotes) - space.free.sum())
    errors = np.full(len(vector), np.nan)
    errors[inside] = np.sqrt(
        noise * inverse_information(hessian[np.ix_(inside, inside)]).diagonal()
    )
    errors[VARIANCE] /= 2 * np.sqrt(vector[VARIANCE])
    return {name: float(errors[at]) for at, name in enumerate(space.names) if space.free[at]}


def parameter_notices(
    space: ParameterSpace, vector: Floats, errors: dict[str, float]
) -> list[Notice]:
    values = vector.copy()
    values[VARIANCE] = np.sqrt(values[VARIANCE])
    # Zero is an ordinary value of β and of the shift, so it is no yardstick for their errors.
    sizes = np.abs(values)
    sizes[BETA] += 0.05
    sizes[SHIFT] += 0.01
    bound, vague = [], []
    for at in np.flatnonzero(space.free):
        name = space.names[at]
        if vector[at] in (space.lower[at], space.upper[at]):
            bound.append(f"{name} = {values[at]:.4g}")
        elif not errors[name] < sizes[at] / 2:
            error = "with no standard error" if np.isnan(errors[name]) else f"± {errors[name]:.2g}"
            vague.append(f"{name} = {values[at]:.4g} {error}")
    remedy = (
        "Options, floaters and risks depend on these more than the fitted prices do. Hold what "
        'you know from elsewhere in fixed, such as {"sigma": 0.06}.'
    )
    notices = []
    if bound:
        message = f"The fit stopped at a bound of its search: {', '.join(bound)}. {remedy}"
        notices.append(Notice("parameter_at_bound", message))
    if vague:
        message = f"The quotes determine these poorly: {', '.join(vague)}. {remedy}"
        notices.append(Notice("poorly_determined", message))
    return notices


def suspicion(quotes: QuoteSet, errors: Floats) -> Floats:
    """How far each price error is from those of like maturities. Above 1 is suspect.

    Comparing with neighbours leaves out the model's own misfit, which is smooth.
    """
    per_year = errors / np.maximum(quotes.duration, 1)
    window = min(_NEIGHBOURS, len(errors))
    medians = np.median(np.lib.stride_tricks.sliding_window_view(per_year, window), axis=1)
    nearest = np.clip(np.arange(len(errors)) - window // 2, 0, len(medians) - 1)
    distance = np.abs(per_year - medians[nearest])
    # The normal law's quartile of |x| is 1.15σ. A median would count the many exact zeros.
    deviation = np.sort(distance)[(3 * len(distance) - 1) // 4] / 1.15
    # A quote that the model fits is not at fault, whatever its neighbours do.
    return np.minimum(distance, np.abs(per_year)) / max(
        _SUSPECT_DEVIATIONS * deviation, _SUSPECT_AT_LEAST
    )
