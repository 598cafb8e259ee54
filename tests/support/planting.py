"""Replace the engine by a formula, so that every answer is known by hand."""

from types import SimpleNamespace

import numpy as np

import optrlsvi as o
from optrlsvi.analysis.fit import analyse
from optrlsvi.analysis.kinds.kind import Evidence
from optrlsvi.engine.result import log_spaced
from optrlsvi.runs import evaluate
from optrlsvi.runs.case import Case
from optrlsvi.theory.rates import PAPER

CHECKPOINTS = log_spaced(10**6)
TOTALS = (
    "regret reward pessimism estimation optimistic nearly_optimistic warm_up_steps potential unbounded "
    "worst_q_error full_rewards"
)


def install(monkeypatch, formula):
    """Make every run `formula(run)`: its regret, or its totals by name. Returns the list of runs made."""
    made = []
    now = {}
    stream_name = evaluate.stream_name

    def remember(subject, spec):
        now.update(point=subject.point)
        return stream_name(subject, spec)

    def run_many(problem, agent, episodes, seeds, *, checkpoints, **_):
        results = []
        uniform = problem.uniform_regret(checkpoints)
        for seed in seeds:
            run = SimpleNamespace(agent=agent, seed=seed, point=now["point"], d=problem.d, H=problem.horizon)
            run.k = checkpoints.astype(float)
            run.uniform = uniform
            run.worst = 1 if run.point.get("gap", 0.1) == 0.1 else 0.5
            found = formula(run)
            totals = dict.fromkeys(TOTALS.split(), 0 * run.k)
            totals |= found if isinstance(found, dict) else {"regret": found}
            results.append(o.Result(checkpoints, totals.pop("regret"), totals.pop("reward"), totals))
            made.append(run)
        return results

    monkeypatch.setattr(evaluate, "stream_name", remember)
    monkeypatch.setattr(evaluate, "run_many", run_many)
    return made


def case(regret, point=None, **changes):
    """A case of the hard family, with this regret at the `CHECKPOINTS`. `changes` are fields or totals."""
    point = {"family": "hard", "d": 4, "horizon": 4} | (point or {})
    totals = dict.fromkeys(["seed", "own_reward", *TOTALS.split()], 0.0) | {"regret": regret}
    totals |= {"uniform_regret": CHECKPOINTS, "sigma": 1.0, "alpha_lower": 0.3}
    totals |= {name: changes.pop(name) for name in totals.keys() & changes.keys()}
    label = ", ".join(
        f"{key}={value}" for key, value in point.items() if key not in ("gap", "instance", "draw")
    )
    totals["episode"] = CHECKPOINTS
    fields = {
        **{"label": label, "point": point, "d": point["d"], "H": point["horizon"], "S": 2, "A": 4},
        **{"agent": "A", "agent_type": "rlsvi", "rate": PAPER, "idle_features": 2, "idle_stages": 1},
        **dict.fromkeys(["optimal_value", "l_phi", "l_psi", "l_r"], 1.0),
        **{"certified_epsilon": point.get("epsilon", 0.0), "stream": repr([point, changes])},
        **{"episodes": 10**6, "seeds": len(regret)},
    }
    return Case(**fields | changes, read=lambda name: np.broadcast_to(totals[name], regret.shape))


def tables_of(kind, cases, **options):
    """What an experiment of this kind makes of the cases."""
    defaults = {"used": [], "decades": 1.0, "against": [], "measure": ["regret"], "reduce": {}}
    return analyse("x", kind, Evidence(cases, **defaults | options))
