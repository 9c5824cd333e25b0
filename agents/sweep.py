"""The end of a sweep: one table that ranks every job's agent among the baselines."""

import json
from pathlib import Path
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from lee_gym.files.atomic import write_atomically


class Ranking(Callback):
    """Jobs with the same scenario and evaluation settings met the same lives, so their rows can be set side by side."""

    def on_multirun_end(self, config: DictConfig, **kwargs: Any) -> None:
        from lee_gym.evaluation.table import print_comparison

        folder = Path(config.hydra.sweep.dir)
        swept = [override.lstrip("+~").partition("=")[0] for override in config.hydra.overrides.task]
        tables = rank_jobs(folder, swept)
        for table in tables:
            print("\nRanked by mean cost")
            print_comparison(table)
        if tables:
            write_atomically(folder / "ranking.json", json.dumps({"comparisons": tables}, indent=2))


def rank_jobs(folder: Path, keys: list[str]) -> list[dict[str, Any]]:
    """One comparison for each set of lives. An agent is named by its folder and those of ``keys`` that vary."""
    files = sorted(folder.rglob("evaluation.json"))
    settings = [OmegaConf.load(file.with_name("config.yaml")) for file in files]
    values = {key: [OmegaConf.select(one, key) for one in settings] for key in keys}
    varied = [key for key, seen in values.items() if len(set(map(str, seen))) > 1 and not OmegaConf.is_dict(seen[0])]
    tables: dict[tuple, dict[str, Any]] = {}
    for job, file in enumerate(files):
        summary = json.loads(file.read_bytes())
        agent, *baselines = summary["policies"]
        del summary["training"]
        lives = (OmegaConf.select(settings[job], "scenario"), summary["lifetimes"], summary["seed"])
        table = tables.setdefault(lives, summary | {"policies": baselines})
        label = " ".join([f"dqn {file.parent.relative_to(folder)}/", *(f"{key}={values[key][job]}" for key in varied)])
        table["policies"].append(agent | {"name": label})
    for table in tables.values():
        table["policies"].sort(key=lambda row: row["mean"])
    return list(tables.values())
