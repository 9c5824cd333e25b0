"""The one price list: every inspection and repair is a job, which advice, plan and simulation all read.

A job is done on a *lone* mission to one turbine, or in a farm's *campaign*. Getting there is priced apart, by the
scenario's ``missions`` or ``farm``.
"""

from collections import Counter
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, RootModel, model_validator

from ..errors import InputError
from ..files.yaml_files import Fields, validated
from ..units import SEVERITIES
from .currencies import Price

LONE, CAMPAIGN = WAYS = ("lone", "campaign")
MAX_LONE_HOURS = 672
FARM_KEYS = {"inspection": (0,), "minor_repair": (1, 2, 3), "major_repair": (4,), "replacement": (5, 6)}  # version 1

Money = Annotated[float, Field(ge=0, le=1e12)]
BY_SEVERITY = Field(min_length=SEVERITIES, max_length=SEVERITIES)
Costs = Annotated[tuple[Money, ...], BY_SEVERITY]


class Job(Fields):
    damage_type: Literal["erosion"] = "erosion"
    severities: Annotated[tuple[Annotated[int, Field(ge=0, lt=SEVERITIES)], ...], Field(min_length=1)]  # 0: inspection
    only: Literal["lone", "campaign"] | None = None
    crew: Literal["drones", "team", "jack_up"]
    material: str | None = Field(default=None, min_length=1, max_length=100)
    hours: float = Field(gt=0, le=2000)  # of work, in which the turbine stands
    cost: Money  # of the work itself

    @property
    def materials(self) -> float:
        """The cost, as version 1's farm section called it."""
        return self.cost


class Jobs(RootModel[dict[str, Job]]):
    model_config = ConfigDict(frozen=True)

    def __hash__(self) -> int:
        return hash(frozenset(self.root.items()))

    def __getitem__(self, name: str) -> Job:
        return self.root[name]

    def by_severity(self, way: str) -> tuple[Job, ...]:
        """The job that each severity calls for, on a lone mission or in a campaign."""
        slots = _slots(self.model_dump())
        if lacking := [severity for severity in range(SEVERITIES) if (way, severity) not in slots]:
            raise ValueError(
                f"jobs: severity {lacking[0]} has no job {'on a lone mission' if way == LONE else 'in a campaign'}"
            )
        return tuple(self[slots[way, severity][0]] for severity in range(SEVERITIES))

    @model_validator(mode="after")
    def _one_job_each(self) -> Self:
        claims = Counter(slot for name, job in self.model_dump().items() for slot in _slots({name: job}))
        if twice := [severity for (_, severity), count in claims.items() if count > 1]:
            raise ValueError(f"severity {twice[0]} has two jobs; keep one, or give each its `only`")
        return self


# While files extend one another, jobs are plain fields with a Price, held by the way and the severity that they serve.
Slots = dict[tuple[str, int], tuple[str, dict[str, Any]]]


def _slots(jobs: dict[str, dict[str, Any]]) -> Slots:
    return {
        slot: (name, {"damage_type": "erosion", "material": None} | job | {"severities": None, "only": None})
        for name, job in jobs.items()
        for slot in product([job["only"]] if job.get("only") else WAYS, job["severities"])
    }


def _listed(slots: Slots) -> dict[str, dict[str, Any]]:
    """A job whose figures now differ by way or severity becomes several, whose names say so."""
    parts: list[tuple[str, dict[str, Any], list[int]]] = []
    for (way, severity), (name, job) in sorted(slots.items(), key=lambda item: item[0][::-1]):
        job = job | {"only": None if slots.get((LONE, severity)) == slots.get((CAMPAIGN, severity)) else way}
        if (name, job) not in [part[:2] for part in parts]:
            parts.append((name, job, []))
        next(part for part in parts if part[:2] == (name, job))[2].append(severity)
    uses, jobs = Counter(part[0] for part in parts), {}
    for name, job, severities in parts:
        name += f"_{job['only']}" * bool(uses[name] > 1 and job["only"])
        while name in jobs:
            name += f"_{severities[0]}"
        jobs[name] = job | {"severities": sorted(set(severities))}
    return jobs


def _amounts(value: Any) -> Any:
    """As it was written, for validation."""
    if isinstance(value, dict):
        return {one.key if isinstance(one, Price) else key: _amounts(one) for key, one in value.items()}
    return value.amount if isinstance(value, Price) else value


class _MissionJobs(Fields):
    execution: Costs = ()
    execution_gbp: Costs = ()
    hours: Annotated[tuple[Annotated[float, Field(gt=0, le=MAX_LONE_HOURS)], ...], BY_SEVERITY] = ()


class _FarmJob(Fields):
    hours: float = Field(default=1, ge=0.1, le=2000)
    materials: Money = 0


class _Given(Fields):
    jobs: Jobs
    missions: _MissionJobs
    farm: dict[str, _FarmJob]


def take_jobs(own: dict[str, Any], inherited: dict[str, Any], for_campaigns: dict[str, Any], source: str) -> dict:
    """The jobs that hold after one more file. Its ``jobs``, and version 1's two price lists, are taken out of ``own``.

    ``for_campaigns`` serve where no inherited job does.
    """
    given = own.pop("jobs", {})
    if not isinstance(given, dict) or not all(isinstance(job, dict) for job in given.values()):
        raise InputError(f"{source}: jobs must be named, as in `jobs: {{inspection: {{hours: 2}}}}`")
    if unknown := [name for name, job in given.items() if "severities" not in job and name not in inherited]:
        raise InputError(
            f"{source}: the new job {unknown[0]!r} needs severities; or change one of {', '.join(inherited)}"
        )
    given = {name: job if "severities" in job else inherited[name] | job for name, job in given.items()}
    lone, farm = _taken(own, "missions", ("execution", "hours")), _taken(own, "farm", tuple(FARM_KEYS))
    checked = validated(_Given, _amounts({"jobs": given, "missions": lone, "farm": farm}), source)

    slots = {slot: job for slot, job in _slots(for_campaigns).items() if slot[0] == CAMPAIGN}
    slots |= _slots({name: job for name, job in inherited.items() if name not in given})
    slots |= _slots({name: job.model_dump() | {"cost": given[name]["cost"]} for name, job in checked.jobs.root.items()})
    changes: dict[tuple[str, int], dict[str, Any]] = {slot: {} for slot in product(WAYS, range(SEVERITIES))}
    for severity, hours in enumerate(checked.missions.hours):
        changes[LONE, severity]["hours"] = hours
    for severity, cost in enumerate(checked.missions.execution or checked.missions.execution_gbp):
        changes[LONE, severity]["cost"] = lone["execution"]._replace(amount=cost, key="cost")
    for key, job in farm.items():
        priced = {"cost": job.pop("materials")._replace(key="cost")} if "materials" in job else {}
        changes |= {(CAMPAIGN, severity): job | priced for severity in FARM_KEYS[key]}
    slots = {slot: (name, job | changes[slot]) for slot, (name, job) in slots.items()}
    for severity in range(SEVERITIES * bool(lone or farm)):  # where the two lists agree, they are one
        alone, together = slots.get((LONE, severity)), slots.get((CAMPAIGN, severity))
        if alone and together and alone[1] == together[1]:
            slots[LONE, severity] = together
    return _listed(slots)


def _taken(fields: dict[str, Any], section: str, keys: tuple[str, ...]) -> dict[str, Any]:
    held = fields[section] if isinstance(fields.get(section), dict) else {}
    return {key: held.pop(key) for key in keys if key in held}
