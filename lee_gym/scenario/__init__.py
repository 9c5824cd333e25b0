"""The scenario: its validated fields, its jobs and their prices, and its files."""

from .fields import (
    FORMAT_VERSION,
    MAX_LIFE_MONTHS,
    MAX_TURBINES,
    WINDOW_ACCESS,
    DropVelocity,
    FarmSection,
    Scenario,
    Slowing,
    changed,
    described_prices,
    differing_fields,
    farm_section,
)
from .loading import (
    COATING_FORMAT_VERSION,
    ScenarioLike,
    load_coating,
    load_farm,
    load_scenario,
    scenario_yaml,
    stored_scenario,
    whole_scenario,
)

__all__ = [
    "COATING_FORMAT_VERSION", "FORMAT_VERSION", "MAX_LIFE_MONTHS", "MAX_TURBINES", "WINDOW_ACCESS", "DropVelocity",
    "FarmSection", "Scenario", "ScenarioLike", "Slowing", "changed", "described_prices", "differing_fields",
    "farm_section", "load_coating", "load_farm", "load_scenario", "scenario_yaml",
    "stored_scenario", "whole_scenario",
]  # fmt: skip
