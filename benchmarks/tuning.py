"""How near the tuner comes to the best of a dense grid, and whether tuning for a family ever hurts."""

import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import optrlsvi as o
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.cli.compare import tune
from optrlsvi.runs.runner import lone_case
from optrlsvi.study.config_files import read_config
from optrlsvi.study.invocation import Invocation, command
from optrlsvi.tuning.choices import ALL_GROUPS
from optrlsvi.tuning.driver import Search
from optrlsvi.tuning.grids import MAX_COST

PROJECT = Path(__file__).parents[1]
BUDGETS = (16, 20, 24, 30)
EPISODES, GRID_SEEDS, FRESH_SEEDS, GRID_FINALISTS = 3000, 8, 256, 12
AGENTS = {
    "OPT-RLSVI": "opt_rlsvi",
    "LSVI-PHE": "lsvi_phe",
    "LMC-LSVI": "lmc_lsvi",
    "Ensemble": f"{PROJECT}/examples/ensemble.py:Ensemble",
    "Dithering": f"{PROJECT}/benchmarks/strangers.py:Dithering",
    "Growing": f"{PROJECT}/benchmarks/strangers.py:Growing",
}
POINTS = {
    "Hard": {"family": "hard", "d": 5, "horizon": 3, "gap": 0.5, "instance": 3},
    "Lock": {"family": "lock", "d": 4, "horizon": 6, "instance": 3},
    "RiverSwim": {"family": "riverswim", "states": 4, "horizon": 8},
}


def _dense_grid(spec):
    """Over a wider box than the search starts from. The first setting has the finest steps."""
    axes = {}
    for position, (name, default) in enumerate(spec.tunable().items()):
        if isinstance(default, int):
            axes[name] = [1, default, 4 * default, MAX_COST * default]
        else:
            axes[name] = (
                default * np.geomspace(1e-4 if position else 3e-3, 30, 7 if position else 14)
            ).tolist()
    grid = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    return list(filter(spec.accepts, grid))


def shares_of_the_best(agent_type, point):
    """For each budget, the regret of the tuner's choice over that of the grid's best, both on fresh seeds."""
    spec, subject = AgentSpec(agent_type, False, {}), Subject.of(point)

    def regret(settings, seeds, stream):
        agent = spec.changed(settings).build(subject.problem, EPISODES)
        runs = o.run_many(subject.problem, agent, EPISODES, range(seeds), stream=stream, progress=False)
        return np.mean([run.regret[-1] for run in runs])

    ranked = sorted(_dense_grid(spec), key=lambda settings: regret(settings, GRID_SEEDS, "grid"))
    best = min(regret(settings, FRESH_SEEDS, "fresh") for settings in ranked[:GRID_FINALISTS])
    with tempfile.TemporaryDirectory() as folder:
        case = lone_case(subject, "agent", spec, EPISODES, FRESH_SEEDS)
        tunings = [tune(subject, case, Search(budget, True, MAX_COST), Path(folder)) for budget in BUDGETS]
    return [regret(tuned.choices[ALL_GROUPS].chosen, FRESH_SEEDS, "fresh") / best for tuned in tunings]


def scorecard_regrets(agents=None, confirm=None):
    """On the scorecard's families, at other instances: regret tuned for each, and with one setting."""
    experiments = read_config(PROJECT / "config" / "score.yaml")["experiments"]
    families = [grid for grid in experiments["scorecard"]["mdps"] if "agents" not in grid]
    defaults = experiments["scorecard"]["grid_defaults"] | {"instance": 22}
    own = {
        "agents": agents or experiments["scorecard"]["agents"],
        "mdps": families,
        "grid_defaults": defaults,
    }
    content = {
        "scorecard_tuning": experiments["scorecard_tuning"] | own | {"confirm": confirm},
        "scorecard": experiments["scorecard"] | own,
    }
    invocation = Invocation([str(PROJECT / "config" / "score.yaml")], {"experiments": content})
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            command(Path(folder), ["tables", "--cores", "all"]), env=invocation.environment(), check=True
        )
        summary = o.load_study(Path(folder, "results", "score")).summary
    regrets = summary.pivot(index=["agent", "mdp"], columns="variant", values="regret")
    return regrets[""], regrets["one setting"]
