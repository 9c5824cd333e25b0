"""Currencies, discounting and ageing."""

import numpy as np
import pytest

from lee_gym import InputError, LEEBladeEnv, evaluate, load_scenario
from lee_gym.money import money, short_money

EUROS = {"currency": "EUR", "exchange_rate_per_gbp": 1.25}
SURE = {gate: [[1.0] * 7] * 12 for gate in ("p1", "p2", "p3")}


def test_inherited_pounds_are_converted_and_own_prices_are_not():
    scenario = load_scenario("cs1", **EUROS, energy_price_per_mwh=90, missions={"access_gbp": [100] * 7})
    assert (scenario.energy_price_per_mwh, scenario.failure_penalty) == (90, 1_250_000)
    assert (scenario.missions.booking[0], scenario.missions.access[0]) == (2000, 125)
    assert load_scenario(scenario, life_months=5).missions == scenario.missions
    assert load_scenario(scenario, currency="GBP").energy_price_gbp_per_mwh == 72
    assert load_scenario(scenario, currency="dkk", exchange_rate_per_gbp=10).energy_price_per_mwh == 720


def test_a_pound_is_never_relabelled():
    with pytest.raises(InputError, match=r"failure_penalty \(GBP\), jobs.inspection.cost.*exchange_rate_per_gbp"):
        load_scenario("cs1", currency="EUR", energy_price_per_mwh=90)
    prices = {part: [1] * 7 for part in ("booking", "access", "execution")}
    own = load_scenario("cs1", currency="EUR", energy_price_per_mwh=90, failure_penalty=5, missions=prices)
    assert not hasattr(own, "energy_price_gbp_per_mwh") and not hasattr(own.missions, "booking_gbp")
    assert "_gbp" not in str(own.model_dump(exclude={"exchange_rate_per_gbp"}))
    with pytest.raises(InputError, match="exchange_rate_per_gbp"):
        load_scenario(own, energy_price_gbp_per_mwh=50)


def test_pounds_keep_their_released_names():
    scenario = load_scenario("cs1", energy_price_per_mwh=60)
    assert scenario == load_scenario("cs1", energy_price_gbp_per_mwh=60)
    assert scenario.model_dump()["energy_price_gbp_per_mwh"] == scenario.energy_price_gbp_per_mwh == 60
    assert scenario.model_dump()["missions"]["booking_gbp"] == scenario.missions.booking_gbp


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"energy_price_per_mwh": 1, "energy_price_gbp_per_mwh": 1}, "one price"),
        ({"exchange_rate_per_gbp": 1.2}, "other than GBP"),
        ({"currency": "euro"}, "currency"),
        ({"currency": 5}, "currency"),
        (EUROS | {"exchange_rate_per_gbp": "high"}, "exchange_rate_per_gbp"),
        (EUROS | {"missions": {"booking_gbp": ["a"] * 7}}, "booking"),
        ({"discount_rate": 7}, "discount_rate"),
    ],
)
def test_bad_economics_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        load_scenario("cs1", **fields)


def test_every_amount_scales_with_the_exchange_rate():
    pounds, euros = (evaluate("planner", load_scenario("cs1", life_months=60, **one), 200) for one in ({}, EUROS))
    assert euros["currency"] == "EUR"
    assert euros["bound"] == pytest.approx(1.25 * pounds["bound"])
    assert euros["policies"][0]["mean"] == pytest.approx(1.25 * pounds["policies"][0]["mean"])


def test_discounting_by_hand():
    fields = {"exposure_factor": 0, "energy_price_per_mwh": 0, "access": SURE, "forced_inspection_months": [1, 13, 31]}
    result = evaluate("ac-1", load_scenario("cs1", **fields, life_months=36, discount_rate=0.1), 10)
    by_hand = 5800 * (1 + 1 / 1.1 + 1 / 1.1**2.5)
    assert (result["policies"][0]["mean"], result["bound"]) == pytest.approx((by_hand, by_hand))


def test_ageing_by_hand():
    """A stopped turbine loses all that a new one would earn: a part to age, and the rest to the stop."""

    def infos(ageing):
        fields = {"exposure_factor": 1000, "stop_forces_repair": False, "ageing_per_year": ageing}
        env = LEEBladeEnv(load_scenario("cs1-calendar", **fields))
        env.reset(seed=0)
        return [env.step(0)[4] for _ in range(31)]

    new, aged, left = infos(0)[30]["cost_downtime"], infos(0.02)[30], 0.98 ** (30.5 / 12)
    assert (aged["cost_aero"], aged["cost_downtime"]) == pytest.approx(((1 - left) * new, left * new))


def test_the_bound_ages_as_the_simulation_does():
    scenario = load_scenario("cs1", exposure_factor=0, ageing_per_year=0.01, discount_rate=0.05, life_months=120)
    result = evaluate("ac-1", load_scenario(scenario, estimator={"initial_rate_per_year": 0}), 200)
    assert result["policies"][0]["cost_parts"]["aero"] == pytest.approx(result["bound"] - 15_000, rel=0.02)


def test_with_a_steep_discount_the_planner_repairs_later():
    def repairs(rate):
        scenario = load_scenario("cs1", life_months=120, discount_rate=rate)
        return evaluate("planner", scenario, 200)["policies"][0]["action_share"]["repair"]

    assert repairs(0.5) < 0.98 * repairs(0)


def test_the_report_speaks_of_euros_alone(lee, tmp_path):
    text = "extends: cs1\nlife_months: 24\ncurrency: EUR\nexchange_rate_per_gbp: 1.2\ndiscount_rate: 0.06\n"
    (tmp_path / "s.yaml").write_text(text)
    flags = ("--scenario", tmp_path / "s.yaml", "--lifetimes", 60)
    run = lee("report", "tbr-6", "ac-0.3", *flags, "--out", tmp_path / "r.html", "--lives-csv", tmp_path / "l.csv")
    for shown in (lee("evaluate", "tbr-6", *flags).out, (tmp_path / "r.html").read_text()):
        assert "€" in shown and "£" not in shown and "at 6 % a year" in " ".join(shown.split()), run.err
    assert "cost_eur" in (tmp_path / "l.csv").read_text()


def test_money_as_text():
    shown = [short_money(amount, "GBP") for amount in (0, 950, 999.6, 12_490, 1.456e6, -2e9)]
    assert shown == ["£0", "£950", "£1k", "£12.5k", "£1.46M", "−£2bn"]
    assert (money(np.float64(12479.6), "EUR"), money(-0.2, "DKK")) == ("€12,480", "DKK\N{NO-BREAK SPACE}0")
