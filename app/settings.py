"""Settings, read from CIR_* environment variables. docs/operations.md explains each."""

from dataclasses import fields
from functools import cached_property

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.core.failures import Limits


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CIR_", env_ignore_empty=True, frozen=True)

    # Fit the paper's Table 1 at start-up.
    example: bool = False

    # None: one process for each CPU that the container may use.
    pool_size: PositiveInt | None = None
    queue_size: NonNegativeInt = 16
    job_seconds: PositiveFloat = 120

    max_body_bytes: PositiveInt = Limits.body_bytes
    max_curves: PositiveInt = 10_000
    max_store_bytes: PositiveInt = 512 * 2**20
    max_json_values: PositiveInt = Limits.json_values
    max_positions: PositiveInt = Limits.positions
    max_scenarios: PositiveInt = Limits.scenarios
    max_observations: PositiveInt = Limits.observations
    max_cells: PositiveInt = Limits.cells
    max_quotes: PositiveInt = Limits.quotes
    max_coupons: PositiveInt = Limits.coupons
    max_steps: PositiveInt = Limits.steps
    max_lattice_steps: PositiveInt = Limits.lattice_steps
    max_years: PositiveInt = Limits.years
    max_cash_flows: PositiveInt = Limits.cash_flows
    max_simulated_points: PositiveInt = Limits.simulated_points
    max_returned_points: PositiveInt = Limits.returned_points

    @cached_property
    def limits(self) -> Limits:
        return Limits(
            **{limit.name: getattr(self, f"max_{limit.name}") for limit in fields(Limits)}
        )
