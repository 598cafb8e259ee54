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
from optrlsvi.plots.looks import LEAD, STANDARD_LOOKS, Look
from optrlsvi.replication import rules
from optrlsvi.replication.pictures import (
    REGRET_NOTE,
    line_of,
    on_a_page,
    panel_where,
    relabelled,
    setting_in,
)
from optrlsvi.replication.questions.blow_ups import BLOWN_UP, COST, WILD
from optrlsvi.runs.case import group
from optrlsvi.tables.results import StudyTables

TIGHT = "Clipped RLSVI"
LOOSE = "Loosely clipped RLSVI"
NAMES = {LEAD: LEAD, "RLSVI": "RLSVI", TIGHT: "RLSVI, tight clipping", LOOSE: "RLSVI, loose clipping"}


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


def _at_largest(rows: pd.DataFrame, agent: str) -> str:
    return f"{line_of(rows, agent).y.iloc[-1]:,.0f}"


@picture("lane_regret", "ceiling_regret", "random_mdps_ridge")
def default(study: StudyTables) -> Drawing:
    """The two traps, and how often values blow up on random MDPs."""
    lane = panel_where(study, experiment="lane", family="lane")
    ceiling = panel_where(study, experiment="ceiling", family="ceiling")
    often, cost = (
        panel_where(study, experiment="random_mdps", y_name=name) for name in (BLOWN_UP.name, COST)
    )
    words = Words(
        "Is the default value needed?",
        f"On the longest lane RLSVI loses {_at_largest(lane, 'RLSVI')}, OPT-RLSVI "
        f"{_at_largest(lane, LEAD)}, and loose clipping {_at_largest(lane, LOOSE)}. On the widest ceiling "
        f"tight clipping loses {_at_largest(ceiling, TIGHT)}, OPT-RLSVI {_at_largest(ceiling, LEAD)}, and "
        f"loose clipping {_at_largest(ceiling, LOOSE)}.",
        f"{REGRET_NOTE} Above: two problems built as traps, with each agent tuned at each size. Tight "
        "clipping cuts values off at their possible range, and loose clipping at three times that. Below: "
        f"random problems, at noise σ = {setting_in(study, often, 'sigma')}. A run blows up if a value is "
        f"off by {WILD:,} times the range. The ridge is the regression's penalty. To see what blow-ups "
        f"cost, read the last panel at the ridges where they happen. Every episode is played. {BANDS}",
    )
    panels = [
        relabelled(lane, panel="The lane", y_label="Regret, tuned"),
        relabelled(ceiling, panel="The ceiling", y_label="Regret, tuned"),
        relabelled(often, panel="Random MDPs: how often values blow up", y_label="Share of runs"),
        relabelled(cost, panel="Random MDPs: RLSVI's regret", y_label="Regret ÷ OPT-RLSVI's"),
    ]
    looks = {name: STANDARD_LOOKS.get(agent, Look("0.15", "v")) for agent, name in NAMES.items()}
    shown = [rows[rows.agent.isin(NAMES)] for rows in panels]
    return on_a_page([rows.assign(agent=rows.agent.map(NAMES)) for rows in shown], words, looks)
