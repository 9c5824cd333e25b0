import pytest

from lee_gym.operations.advice import form_advice
from lee_gym.scenario import load_scenario
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics

FINDINGS = {"gentle": 0.0, "fast": 0.5, "failed": 0.95}
ROWS = [
    f"{name},{row}"
    for name, found in FINDINGS.items()
    for row in ("2025-01,commissioned,", f"2026-01,inspection,{found}")
]


def test_a_fast_blade_is_slowed_and_no_repair_waits_for_it(log_file, lee, tmp_path):
    (scenario := tmp_path / "s.yaml").write_text("extends: cs1-slowing\nlife_months: 60")
    log, flags = log_file(*ROWS), ("--scenario", scenario, "--as-of", "2026-01")
    slowed = lee("advise", log, *flags, "--json").json["turbines"]
    free = form_advice(log, load_scenario("cs1", life_months=60), as_of="2026-01").summary["turbines"]
    assert [one["blades"] for one in slowed] == [one["blades"] for one in free] and not any(
        one["slowing"] for one in free
    )
    failed, fast, gentle = (one["slowing"] for one in slowed)
    assert failed is None and fast["level"] > (gentle["level"] if gentle else 0)
    lost_mwh = monthly_statistics(build_model(load_scenario(scenario))).slowing_mwh[fast["level"], 0]
    assert (
        fast["cost"] == pytest.approx(50 * lost_mwh, rel=0.02) and fast["saving"] + fast["penalty_saved"] > fast["cost"]
    )
    assert f"{fast['saving']:,}" in lee("advise", log, *flags, "--out", tmp_path / "a.html").out
    assert "Slow these rotors" in (tmp_path / "a.html").read_text()
