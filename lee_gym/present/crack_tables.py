"""Inspection plans and strategies as tables."""

from typing import Any

from ..cracks.study import CrackStudy, StrategySearch
from ..terminal import print_table

_ROWS = {  # label, unit and decimals of each figure
    "cost_eur": ("cost, €M", 1e6, 2),
    "activities_eur": ("  activities", 1e6, 2),
    "crew_vessels_eur": ("  crew vessels", 1e6, 2),
    "heavy_lift_eur": ("  heavy lift", 1e6, 2),
    "downtime_percent": ("downtime, %", 1, 3),
    "open_job_percent": ("time with a job open, %", 1, 2),
    "inspections_per_turbine": ("inspections a turbine", 1, 2),
    "repairs_per_turbine": ("repairs a turbine", 1, 2),
    "replacements_per_turbine": ("replacements a turbine", 1, 3),
    "failures": ("failures in the farm", 1, 2),
    "failures_before_first_inspection": ("  before the first inspection", 1, 2),
}


def print_crack_plans(blades: list[dict[str, Any]], threshold: float) -> None:
    def cell(value: float | None, missing: str) -> str:
        return missing if value is None else f"{value:g}"

    rows = [
        [
            blade["blade"],
            f"{blade['age_months']:g}",
            cell(blade["crack_length_m"], "-"),
            blade["action"],
            cell(blade["next_inspection_age_months"], "now"),
            f"{blade['pof_12_months']:.2%}",
            *(cell(months, "> 600") for months in blade["time_to_failure_quantiles_months"].values()),
        ]
        for blade in blades
    ]
    headings = ["blade", "age", "crack, m", "action", "at age", "fails in a year", "5 %", "median", "95 %"]
    title = f"Plan for a failure threshold of {100 * threshold:g} %. Ages and the time to failure are in months.\n"
    print_table(headings, rows, title)


def print_strategies(result: dict[str, Any], comparison: StrategySearch) -> None:
    def cell(found: dict[str, float], unit: float, decimals: int) -> str:
        return f"{found['mean'] / unit:.{decimals}f} ± {(found['high'] - found['mean']) / unit:.{decimals}f}"

    rows = [["setting", *map(str, comparison.chosen.values())]]
    for name, (label, unit, decimals) in _ROWS.items():
        rows.append([label, *(cell(each[name], unit, decimals) for each in result["strategies"].values())])
    title = (
        "{turbines:,} turbines, {years} years of {weather} weather: "
        "means of {lifetimes:,} fresh lives with 95 % intervals\n"
    )
    print_table(["", "best interval", "best risk", "paper's interval", "paper's risk"], rows, title.format(**result))
    if result["cost_ratio"]["mean"] is not None:
        best, published = (cell(result[key], 0.01, 1) for key in ("cost_ratio", "cost_ratio_published"))
        print(f"\nRisk-based inspection costs {best} % of fixed intervals; at the paper's settings, {published} %.")


def event_columns(study: CrackStudy, comparison: StrategySearch) -> dict[str, list[Any]]:
    """The first life under both best settings."""
    rows = [
        {
            "strategy": role,
            **{"cost_eur" if k == "cost" else k: v for k, v in event._asdict().items()},
            "technicians": " ".join(map(str, event.technicians)),
        }
        for role in ("interval", "risk")
        for event in study.events(comparison.chosen[role])
    ]
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ["strategy"])}
