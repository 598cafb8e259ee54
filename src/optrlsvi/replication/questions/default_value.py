"""What does the default value buy? OPT-RLSVI beside RLSVI, with and without clipping."""

from collections.abc import Iterator

import pandas as pd

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Claim, Finding, Panel, capitalised
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.compare import against
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import EPISODE, Sweep
from optrlsvi.analysis.verdicts import at_least, at_most
from optrlsvi.plots.description import (
    BANDS,
    Drawing,
    Words,
)
from optrlsvi.plots.looks import LEAD
from optrlsvi.replication import rules
from optrlsvi.replication.pictures import (
    REGRET_NOTE,
    line_of,
    on_a_page,
    panel_where,
    relabelled,
    setting_in,
)
from optrlsvi.runs.case import group
from optrlsvi.tables.results import StudyTables


@kind(
    {
        "ablation": Plot(
            "Regret, and the largest error of Q so far, on each MDP.", "What does the default value buy?"
        )
    }
)
def default_value(evidence: Evidence) -> Iterator[Finding]:
    """What the default value buys: the first agent against its ablations."""
    for mdp, cases in group(evidence.cases, "label").items():
        lines = over_time(cases, evidence.decades)
        for line, error in zip(lines, Sweep(measures.Q_ERROR, EPISODE).lines(cases), strict=True):
            words = capitalised(measures.Q_ERROR.words)
            panel = Panel.of(error, "ablation", f"Q error, {mdp}")._replace(y_label=words)
            yield Panel.of(line, "ablation", mdp).curve(line)
            yield panel.curve(error)
            untested = rules.no_guarantee(line.first)
            yield Claim(
                "bounded_q", f"{words} in a run", [error], error.y[:, -1].round(9), at_most(1), mdp, untested
            )
            if line is not lines[0]:
                yield against("default_gain", line, lines[0], at_least(1))
        yield panel.reference("bound", [1, cases[0].episodes], 1.0)


def _times_ours(rows: pd.DataFrame, agent: str) -> str:
    """The agent's value at the largest size, as a multiple of OPT-RLSVI's."""
    times = line_of(rows, agent).y.iloc[-1] / line_of(rows).y.iloc[-1]
    return f"{times:,.0f}" if times >= 10 else f"{times:.1f}"


@picture("compounding_regret", "lane_regret", "ceiling_regret")
def default(study: StudyTables) -> Drawing:
    """The errors that compound without the default, and the two traps."""
    skew = panel_where(study, experiment="compounding", family="skew")
    lane = panel_where(study, experiment="lane", family="lane")
    ceiling = panel_where(study, experiment="ceiling", family="ceiling")
    words = Words(
        "What does the default value buy?",
        f"At the largest size, RLSVI loses {_times_ours(lane, 'RLSVI')} times what OPT-RLSVI does on the "
        f"lane. RLSVI with clipped values loses {_times_ours(ceiling, 'Clipped RLSVI')} times as much on "
        "the ceiling.",
        "The default is what OPT-RLSVI adds to RLSVI. Left: the largest error in an estimated value Q, on "
        f"a third problem, at ridge {setting_in(study, skew, 'ridge')}. {REGRET_NOTE} Both traps were "
        "built for the purpose, and on them every agent is tuned at each size, with "
        f"ridges up to 1. {BANDS}",
    )
    panels = [
        relabelled(skew, panel="Errors compound", y_label="Error of Q ÷ Q's range"),
        relabelled(lane, panel="Trap 1: the lane", y_label="Regret, tuned"),
        relabelled(ceiling, panel="Trap 2: the ceiling", y_label="Regret, tuned"),
    ]
    agents = [LEAD, "RLSVI", "Clipped RLSVI"]
    return on_a_page([rows[rows.agent.isin(agents)] for rows in panels], words, compared=("y_label",))
