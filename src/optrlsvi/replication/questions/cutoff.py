"""When does the default help, and when does it cost? A figure of one `sweep` against the cut-off α_U."""

import pandas as pd

from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import (
    BANDS,
    Drawing,
    Words,
)
from optrlsvi.plots.looks import LEAD, STANDARD_LOOKS
from optrlsvi.replication.pictures import (
    REGRET_NOTE,
    VARIANT,
    line_of,
    on_a_page,
    panel_where,
    relabelled,
    setting_in,
)
from optrlsvi.tables.results import StudyTables

USUAL_CUTOFF = 0.6
FAMILIES = ("lane", "ceiling", "cliff")


@picture("cutoff_regret")
def cutoff(study: StudyTables) -> Drawing:
    """The default is turned from strong to off, with all else fixed."""
    panels = [
        panel_where(study, experiment="cutoff", family=family, x_name="alpha_upper") for family in FAMILIES
    ]
    regrets = [line_of(rows).set_index("x").y for rows in panels]
    lane, ceiling, cliff = (f"{regret.iloc[-1] / regret.loc[USUAL_CUTOFF]:.2g}" for regret in regrets)
    words = Words(
        "When does the default help, and when does it cost?",
        f"Switching it off, from the usual α_U = {USUAL_CUTOFF}, multiplies regret by {lane} on the lane, by "
        f"{ceiling} on the ceiling and by {cliff} on the cliff (thick line).",
        f"{REGRET_NOTE} An action gets the default while its uncertainty is above α_U. At α_U = "
        f"{regrets[0].index[-1]:g} none does, and the agent is plain RLSVI. The ridge is the "
        f"regression's penalty, and σ = {setting_in(study, panels[0], 'sigma')}. {BANDS}",
    )
    names = {
        LEAD: f"OPT-RLSVI at ridge {setting_in(study, panels[0], 'ridge')}",
        "OPT-RLSVI at ridge 1": "at the paper's ridge of 1",
    }
    x_label = "Cut-off α_U\n← more default, less →"
    panels = [
        relabelled(
            rows, panel=f"The {family}", x_label=x_label, y_label="Regret", agent=rows.agent.replace(names)
        )
        for family, rows in zip(FAMILIES, panels, strict=True)
    ]
    looks = dict.fromkeys(pd.concat(panels).agent, VARIANT) | {names[LEAD]: STANDARD_LOOKS[LEAD]}
    return on_a_page(panels, words, looks)
