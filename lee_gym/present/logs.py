"""What was understood of inspection logs: their sheets, columns and rows, and the turbines in them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..files.cells import listed
from ..inspections.blades import Blades
from ..inspections.findings import EROSION_KINDS
from ..inspections.history import account_of
from ..inspections.log import InspectionLog, some
from ..inspections.words import COMMISSIONED, EVENT_NAMES, INSPECTION
from .document import Block, Document, Facts, Items, Row, assumed, table
from .figures import Figure, panel

_PRINTED = 30  # turbines


def log_summary(log: InspectionLog, findings: np.ndarray, blades: Blades) -> dict[str, Any]:
    """What ``lee log read --json`` prints."""
    rows, own = [], defaultdict[int, list](list)
    for row, finding, mask in zip(log.rows, findings, blades.masks, strict=True):
        names, is_graded = blades.names[row["turbine"]], not np.isnan(finding["low"])
        entry = {
            "turbine": log.names[row["turbine"]],
            "blade": ", ".join(name for place, name in enumerate(names) if mask >> place & 1),
            "date": None if np.isnat(row["day"]) else str(row["day"]),
            "event": EVENT_NAMES[row["event"]],
            "type": row["damage_type"] or None,
            "erosion": row["kind"] in EROSION_KINDS,
            "finding": finding["logged"] or None,
            "damage_low": float(finding["low"]) if is_graded else None,
            "damage_high": float(finding["high"]) if is_graded else None,
            "table": log.tables[row["file"]].name,
            "line": int(row["line"]),
        }
        rows.append(entry)
        own[row["turbine"]] += [entry] * (int(row["event"]) != COMMISSIONED)
    turbines = [
        {"turbine": name, "site": site or None, "commissioned": None if np.isnat(start) else str(start)}
        | {"blades": blades.names[at], **_counts(own[at])}
        for at, (name, site, start) in enumerate(zip(log.names, log.sites, log.commissioned, strict=True))
    ]
    answer = {"logs": account_of(log), "turbines": turbines, "rows": rows}
    return answer | {"assumptions": log.assumptions, "warnings": log.warnings}


def _counts(rows: Sequence[Row]) -> dict[str, Any]:
    found = [row for row in rows if row["event"] not in EVENT_NAMES[INSPECTION + 1 :]]
    erosion = [row for row in found if row["erosion"]]
    graded = [row for row in erosion if row["damage_low"] is not None]
    latest = max(graded, key=lambda row: (row["date"] or "", row["damage_low"]), default={})
    return {
        "erosion": len(graded),
        "ungraded": len(erosion) - len(graded),
        "other_damage": len(found) - len(erosion),
        "work": len(rows) - len(found),
        "last_finding": latest.get("finding"),
        "last_finding_date": latest.get("date"),
    }


def log_document(log: Row) -> Document:
    turbines, counted = log["turbines"], ("erosion", "ungraded", "other_damage", "work")
    columns: dict[str, Any] = {"turbine": "{turbine}", "blades": lambda one: " ".join(one["blades"])}
    columns |= {key.replace("_", " "): f"{{{key}}}" for key in counted}
    columns["last finding"] = lambda one: " on ".join(filter(None, (one["last_finding"], one["last_finding_date"])))
    undated = [one["turbine"] for one in turbines if one["commissioned"] is None]
    blocks: list[Block] = [
        *map(_table_read, log["logs"]),
        table(turbines, columns, title="Rows of each turbine", left=2, most=_PRINTED),
        f"Advice will need --commissioned, for {some(undated)}." if undated else "",
        assumed(log["assumptions"]),
    ]
    headings = [
        {"table": one["table"], "heading": heading, "read_as": role}
        for one in log["logs"]
        for heading, role in one["columns"].items()
    ]
    data = {"rows": log["rows"], "turbines": turbines, "columns": headings}
    title = f"{len(log['rows']):,} row(s) of {len(turbines):,} turbine(s)"
    return Document(title, blocks, data, partial(_figure, log["rows"]))


def _table_read(one: Row) -> Facts:
    if one["not_read"]:
        return Facts(one["table"], {"not read": one["not_read"]})
    facts = {role.replace("_", " "): repr(heading) for heading, role in one["columns"].items() if role}
    facts["not read"] = listed(heading for heading, role in one["columns"].items() if not role)
    facts["lines"] = "{:,} to {:,}".format(*one["lines"])
    facts["rows"] = ", ".join(f"{count:,} {event}" for event, count in one["rows"].items())
    facts["left out"] = "; ".join(f"{why}, line {some([*map(str, at)])}" for why, at in one["rows_left_out"].items())
    return Facts(one["table"], {name: text for name, text in facts.items() if text})


def not_read(logs: Sequence[Row]) -> Items:
    """For an answer that rests on logs: the sheets and columns that had no part in it."""
    texts = [f"{one['table']}: {one['not_read']}." for one in logs if one["not_read"]]
    if spare := {heading: None for one in logs for heading, role in one["columns"].items() if not role}:
        texts.append(f"The column(s) {listed(spare)}. `lee log read` shows how the others are read.")
    return Items("Not read", texts, "not read")


def _figure(rows: Sequence[Row]) -> Figure:
    figure, axes = panel("Month", "Rows", (6.4, 3.0))
    for event in EVENT_NAMES[INSPECTION:]:
        if months := Counter(row["date"][:7] for row in rows if row["event"] == event and row["date"]):
            axes.plot(np.array([*months], "M8[M]"), [*months.values()], "o", label=event)
            axes.legend()
    axes.set_ylim(bottom=0)
    figure.autofmt_xdate()
    return figure
