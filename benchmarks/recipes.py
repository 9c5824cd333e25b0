"""Compare training recipes on tuning lives: python benchmarks/recipes.py SCENARIO "OVERRIDE ..." "OVERRIDE ..."

Each argument after the scenario is one recipe, as overrides of lee-train, and its last weights are scored. Costs are
the bound plus the agent's regret (see lee_gym/evaluation/regret.py), which has little noise; ± is a standard error.
"""

import sys
import time

import numpy as np
import torch
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

from lee_agents.config import RunConfig
from lee_agents.trainer import Trainer
from lee_gym import load_policy, load_scenario
from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.planning.bound import solve_bound
from lee_gym.policies.agent import Agent
from lee_gym.simulation.model import Model
from lee_gym.simulation.streams import TUNING_SEED

DESIGN = Design(1000, TUNING_SEED)


def settings(*overrides: str) -> RunConfig:
    with initialize_config_module("lee_agents.conf", version_base="1.3"):
        return RunConfig.model_validate(OmegaConf.to_container(compose("config", list(overrides)), resolve=True))


def score(model: Model, agent: Agent) -> str:
    bound, sample = solve_bound(model, 0.0), DESIGN.sample()
    watcher = RegretWatcher(bound, 2, DESIGN.lifetimes)
    totals = simulate(model, [agent, load_policy("ac-0.3")], DESIGN, 1, watcher)
    ratio, pof = sample.ratio(*(bound.expected_cost + watcher.totals)), sample.mean(totals["failures"][0] > 0)
    sound = agent.values(np.array([[1, model.scenario.life_months // 2, 0.07, 7, 0.3]])).max()
    return (
        f"{100 * ratio.value:.1f} ± {100 * ratio.se:.1f} % of ac-0.3, "
        f"PoF {100 * pof.value:.1f} ± {100 * pof.se:.1f} %, "
        f"a sound blade's value {sound / 1e3:,.0f}k"
    )


def main(scenario_name: str, *recipes: str) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    scenario = load_scenario(scenario_name)
    for recipe in recipes:
        trainer = Trainer(settings("validation.count=1", "validation.lifetimes=1", *recipe.split()), scenario, 1)
        started = time.process_time()
        while not trainer.finished:
            trainer.advance()
        seconds = time.process_time() - started
        print(f"{score(trainer.model, trainer.selected_agent())}, {seconds:.0f} CPU s: {recipe}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
