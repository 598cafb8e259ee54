"""Final regrets: each seed's, and each agent's with its ratio to the first agent's."""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.analysis.findings import joined
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.measures import REGRET, REWARD
from optrlsvi.analysis.reductions import reduced, worst_alternative
from optrlsvi.analysis.rows import Row, problem_columns
from optrlsvi.files import to_json
from optrlsvi.runs.case import Case, group


def _variant(case: Case) -> str:
    """What tells apart the runs of one agent on one MDP."""
    settings = [f"{key}={case.settings[key]}" for key in case.varied]
    multiple = f"×{case.multiple:g}" if case.multiple != 1 else ""
    return joined(*settings, multiple, "one setting" if case.shared else "")


def _described(cases: list[Case], table: str) -> Row:
    case = cases[0]
    return problem_columns(cases, table) | {
        "mdp": case.label,
        "agent": case.agent,
        "variant": _variant(case),
        "episodes": case.episodes,
        "regret_unit": case.unit_high - case.unit_low,
    }


def _interval(draws: np.ndarray, *columns: str) -> Row:
    return dict(zip(columns, map(float, summarise(draws)), strict=True))


def summary_rows(cases: list[Case]) -> Iterator[Row]:
    """A row for each problem and agent. All its numbers are those of the worst gap."""
    for on_mdp in group(cases, "label").values():
        agents = group(on_mdp, lambda case: (case.agent, _variant(case)))
        hardest = {key: worst_alternative(own) for key, own in agents.items()}
        regrets = {key: reduced(REGRET, worst) for key, worst in hardest.items()}
        for (agent, variant), own in agents.items():
            worst = hardest[agent, variant]
            base = (on_mdp[0].agent, variant) if (on_mdp[0].agent, variant) in agents else next(iter(agents))
            regret = regrets[agent, variant]
            seeds = min(case.seeds for case in own)
            yield {
                **_described(worst, "summary"),
                "settings": to_json(worst[0].settings),
                "default_settings": to_json(worst[0].default_settings),
                "label_parts": to_json(worst[0].label_parts),
                "seeds": seeds,
                "gaps": len(group(own, "gap")),
                **_interval(regret, "regret", "ci_low", "ci_high"),
                "ratio_to": joined(*base),
                **_interval(ratio(regret, regrets[base]), "ratio", "ratio_low", "ratio_high"),
                **_interval(reduced(REWARD, worst), "reward", "reward_low", "reward_high"),
                "interval_over": "instances" if len(worst) > 1 else ("seeds" if worst[0].seeds > 1 else ""),
            }


def final_rows(cases: list[Case]) -> Iterator[Row]:
    """A row for each case and seed."""
    for case in cases:
        described = _described([case], "finals")
        ends = zip(case["seed"][:, -1], REGRET.of(case)[:, -1], REWARD.of(case)[:, -1], strict=True)
        for seed, regret, reward in ends:
            yield described | {"seed": seed, "regret": regret, "reward": reward}
