"""Independent answers: the textbook formulas at high precision, and exact simulation."""

import mpmath as mp
import numpy as np

mp.mp.dps = 80


def drift_form(model):
    if model["type"] == "cir":
        kappa = mp.mpf(model["kappa"])
        alpha, beta = kappa * model["theta"], kappa + model.get("lambda", 0)
    else:
        alpha, beta = mp.mpf(model["alpha"]), mp.mpf(model["beta"])
    return alpha, beta, mp.mpf(model["sigma"]), mp.mpf(model["r0"])


def textbook(alpha, beta, sigma, tau, u=0, c=1):
    """log A and B of E[exp(−c∫r − u·r_τ)], as in Lamberton and Lapeyre."""
    gamma = mp.sqrt(beta**2 + 2 * c * sigma**2)
    grown = mp.exp(gamma * tau)
    below = sigma**2 * u * (grown - 1) + gamma - beta + grown * (gamma + beta)
    log_a = 2 * alpha / sigma**2 * (mp.log(2 * gamma / below) + (gamma + beta) * tau / 2)
    return log_a, (u * (gamma + beta + grown * (gamma - beta)) + 2 * c * (grown - 1)) / below


def zero_price(model, tau):
    alpha, beta, sigma, r0 = drift_form(model)
    log_a, b = textbook(alpha, beta, sigma, tau)
    return mp.exp(log_a - b * r0)


def zero_given(model, tau, rates):
    """v(τ) at each of an array of short rates."""
    log_a, b = textbook(*drift_form(model)[:3], tau)
    return np.exp(float(log_a) - float(b) * rates)


def simulate(model, horizon, steps, paths, seed=1):
    """Rates and the discount exp(−∫r) on an even grid, by exact transitions."""
    alpha, beta, sigma, r0 = map(float, drift_form(model))
    generator, step = np.random.default_rng(seed), horizon / steps
    scale = sigma**2 * -np.expm1(-beta * step) / (4 * beta)
    rates = np.full((steps + 1, paths), r0)
    for at in range(steps):
        centre = rates[at] * np.exp(-beta * step) / scale
        rates[at + 1] = scale * generator.noncentral_chisquare(4 * alpha / sigma**2, centre)
    return rates, np.exp(-step * (rates.cumsum(axis=0) - (rates + r0) / 2))


def within_sampling_error(exact, samples, deviations=4):
    return abs(samples.mean() - exact) < deviations * samples.std() / np.sqrt(len(samples))


def chi_square_tail(level, freedom, centre, upper):
    """The noncentral χ² as a Poisson mixture of gamma laws, summed around its largest weight."""
    x, mean = level / 2, centre / 2
    if x <= 0:
        return mp.mpf(upper)
    reach = int(25 * mp.sqrt(mean) + 400)
    first, last = max(int(mean) - reach, 0), int(mean) + reach
    shape = freedom / 2 + first
    weight = mp.exp(first * mp.log(mean) - mean - mp.loggamma(first + 1)) if mean else mp.mpf(1)
    step = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1))
    far = x > shape + 60 * mp.sqrt(shape) + 600
    lower = 1 if far else step * mp.hyp1f1(1, shape + 1, x, maxterms=10**7)
    total = 0
    for count in range(first + 1, last):
        total += weight * (1 - lower if upper else lower)
        lower -= step
        shape += 1
        step *= x / shape
        weight *= mean / count
    return total


def zero_option(model, right, strike, expiry, maturity):
    """Cox, Ingersoll and Ross (1985), equation 32, per 100."""
    alpha, beta, sigma, r0 = drift_form(model)
    expiry, strike, put = mp.mpf(expiry), mp.mpf(strike) / 100, right == "put"
    gamma = mp.sqrt(beta**2 + 2 * sigma**2)
    phi, psi = 2 * gamma / (sigma**2 * mp.expm1(gamma * expiry)), (beta + gamma) / sigma**2
    log_a, b = textbook(alpha, beta, sigma, maturity - expiry)
    critical = (log_a - mp.log(strike)) / b

    def chance(rate):
        centre = 2 * phi**2 * r0 * mp.exp(gamma * expiry) / rate
        return chi_square_tail(2 * critical * rate, 4 * alpha / sigma**2, centre, put)

    bond, cash = zero_price(model, maturity), strike * zero_price(model, expiry)
    return float((-100 if put else 100) * (bond * chance(phi + psi + b) - cash * chance(phi + psi)))
