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
