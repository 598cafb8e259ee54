"""What a tuning tried: each agent's loss against each of its settings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Finding, Panel, Question, joined
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.reductions import reduced, worst_alternative
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import Prediction
from optrlsvi.runs.case import Case, group


def _through_the_choice(settings: list[dict[str, Any]], chosen: int, first: Case) -> dict[str, list[int]]:
    """The candidates along each crossed setting, or all of a search's. Lists side by side make one line."""
    everyone = list(range(len(settings)))
    varied = [key for key in settings[0] if any(one[key] != settings[0][key] for one in settings)]
    if first.searched:
        return dict.fromkeys(varied, everyone)
    choice = settings[chosen]
    lines = {key: [one for one in everyone if settings[one] | {key: choice[key]} == choice] for key in varied}
    return {key: line for key, line in lines.items() if len(line) > 1} or {str(first.scale): everyone}


def _objective(cases: list[Case]) -> np.ndarray:
    """Draws of what the tuner lowers: the geometric mean over problems of the worst gap's loss."""
    losses = [reduced(measures.LOSS, worst_alternative(same)) for same in group(cases, "label").values()]
    return np.exp(np.log(np.maximum(losses, 1e-12)).mean(axis=0))


@kind(
    {
        "sensitivity": Plot(
            "Regret on the tuning seeds against each setting. The star is the choice.",
            "How much do the settings matter?",
        )
    },
    options=("reduce",),
    one_length=True,
    tunes=True,
    every_candidate=True,
    without_model=True,
)
def tuning(evidence: Evidence) -> Iterator[Finding]:
    """How regret depends on each agent's settings, and whether the grid holds the best of them."""
    for (agent, name), contest in group(evidence.cases, lambda case: (case.agent, case.group)).items():
        candidates = list(group(contest, "candidate").values())
        if len(candidates) < 2:
            continue  # the agent has nothing to tune
        first = contest[0]
        settings = [cases[0].settings for cases in candidates]
        chosen = [cases[0].chosen for cases in candidates].index(True)
        scores = np.stack(list(map(_objective, candidates)), axis=1)
        label = (
            "Regret on tuning seeds"
            if first.measure == "regret"
            else "Rescaled reward missed on tuning seeds"
        )
        for key, shown in _through_the_choice(settings, chosen, first).items():
            are_numbers = all(type(one[key]) in (int, float) for one in settings)
            x = np.array([one[key] for one in settings]) if are_numbers else np.arange(1, len(settings) + 1)
            line = Line(Sweep(measures.LOSS, key), name, [], candidates, x, scores, x > 0)
            panel = Panel(
                "sensitivity",
                f"{agent}: {key}",
                key if are_numbers else "candidate",
                label,
                y_name="loss",
                y_better="lower",
            )
            yield panel.curve(line.only(shown), name, "cloud" if first.searched else "measured")
            yield panel.curve(replace(line, y=scores[:1]).only([chosen]), name, "chosen")
            tried = np.unique(x)
            inside = Prediction(np.nan, tried[:2].max(), tried[-2:].min())
            untested = "" if are_numbers and len(tried) > 2 else "this grid has no inside"
            statement = f"The chosen {key} lies inside its grid"
            yield Question("tuned", statement, [line], x[chosen], inside, joined(name, key), untested)
