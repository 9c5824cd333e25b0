"""Compare training recipes on tuning seeds: python benchmarks/recipes.py SCENARIO "OVERRIDE ..." "OVERRIDE ..."

Each argument after the scenario is one recipe, as overrides of lee-train. The score is the bound plus the agent's
regret (see lee_gym/evaluation/regret.py), for the final weights.
"""

import sys
import time

import torch
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

from lee_agents.config import RunConfig
from lee_agents.trainer import Trainer
from lee_gym import load_scenario
from lee_gym.evaluation.regret import RegretWatcher
from lee_gym.evaluation.sampling import Design
from lee_gym.evaluation.simulate import simulate
from lee_gym.policies.bound import solve_bound
from lee_gym.simulation.streams import TUNING_SEED

LIFETIMES = 1000


def settings(*overrides: str) -> RunConfig:
    with initialize_config_module("lee_agents.conf", version_base="1.3"):
        return RunConfig.model_validate(OmegaConf.to_container(compose("config", list(overrides)), resolve=True))


def main(scenario_name: str, *recipes: str) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    scenario, design = load_scenario(scenario_name), Design(LIFETIMES, TUNING_SEED)
    for recipe in recipes:
        started = time.process_time()
        trainer = Trainer(settings("validation.count=1", "validation.lifetimes=1", *recipe.split()), scenario, 1)
        while not trainer.finished:
            trainer.advance()
        seconds = time.process_time() - started
        bound = solve_bound(trainer.model, scenario.failure_penalty)
        watcher = RegretWatcher(bound, 1, LIFETIMES)
        simulate(trainer.model, [trainer.selected_agent()], design, 1, watcher)
        regret = design.sample().mean(watcher.totals[0])
        cost = f"£{(bound.cost_gbp + regret.value) / 1e3:,.1f}k ± {regret.se / 1e3:.1f}k"
        print(f"{cost} with penalty, {seconds:.0f} CPU s: {recipe}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
