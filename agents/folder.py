"""The files in a run's folder."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from lee_gym.errors import InputError
from lee_gym.files.atomic import write_atomically
from lee_gym.files.stored import check_version
from lee_gym.files.yaml_files import validated

AGENT_FILE = "agent.safetensors"
ASKED_FILE = "asked.yaml"  # the settings before they were fitted to the run's length
CONFIG_FILE = "config.yaml"  # the settings that the run used
EVALUATION_FILE = "evaluation.json"
REPORT_FILE = "report.html"
SCENARIO_FILE = "scenario.yaml"  # if the scenario was given in Python, and has no file of its own

EVALUATION_VERSION = 1
# Releases before 0.3.0 wrote no version, and the first of them left these keys out too.
_UNSAID = {"currency": "GBP", "discount_rate": 0, "ageing_per_year": 0, "bound_is_approximate": False}
_UNSAID |= {"weather": "not recorded"}

_Interval = tuple[float | None, float | None]


class _Saved(BaseModel):
    """The part of an evaluation that its table, its plot and a sweep's ranking read. Other keys pass unchecked."""

    model_config = ConfigDict(allow_inf_nan=False)


class _Baseline(_Saved):
    name: str
    mean: float
    mean_se: float | None


class _Shares(_Saved):
    inspect: float
    repair: float


class _Row(_Baseline):
    tuned_rule: str = ""
    median: float
    var95: float
    cvar95: float
    cvar95_se: float | None
    pof: float
    pof_se: float | None
    mean_reliability: float
    mean_ratio: float | None
    mean_ratio_se: float | None
    mean_ratio_ci: _Interval
    median_ci: _Interval
    var95_ci: _Interval
    action_share: _Shares
    slowed_share: float = 0


class _Evaluation(_Saved):
    policies: list[_Row] = Field(min_length=1)
    baseline: _Baseline
    bound: float
    bound_grid_error: float
    bound_is_approximate: bool
    scenario: str
    weather: str
    currency: str
    discount_rate: float
    ageing_per_year: float
    lifetimes: int
    seed: int
    sampling: str
    warnings: list[str]
    training: dict[str, Any]


def write_evaluation(folder: Path, summary: dict[str, Any]) -> None:
    write_atomically(folder / EVALUATION_FILE, json.dumps({"format_version": EVALUATION_VERSION} | summary, indent=2))


def read_evaluation(folder: Path) -> dict[str, Any]:
    """A finished run's comparison, with today's keys."""
    damaged = f"{folder / EVALUATION_FILE} is damaged (delete its folder to train that job again)"
    try:
        summary = json.loads((folder / EVALUATION_FILE).read_bytes())
        summary = {"format_version": 1} | ({} if "format_version" in summary else _UNSAID) | summary
    except (ValueError, TypeError, RecursionError):
        raise InputError(damaged) from None
    check_version(folder / EVALUATION_FILE, "run's evaluation", summary.pop("format_version"), EVALUATION_VERSION)
    validated(_Evaluation, summary, damaged)
    return summary
