"""Where does OPT-RLSVI stand among the agents? The published figure of a `scorecard`."""

from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import Drawing, Words, drawing_of, panels_of, plot_of
from optrlsvi.plots.looks import LEAD
from optrlsvi.tables.formatting import number
from optrlsvi.tables.results import StudyTables


@picture("scorecard_scores")
def scorecard(study: StudyTables) -> Drawing:
    """Every agent on every family."""
    panels = panels_of(study.curves[study.curves.experiment == "scorecard"], "scores")
    medians = panels[0].query("series_key == 'summary'").set_index("agent").y
    words = Words(
        plot_of(panels[0]).title,
        f"Paler is better. On the ordinary problems, OPT-RLSVI's median is {number(medians[LEAD])} and "
        f"RLSVI's {number(medians['RLSVI'])}. The lowest in the upper block is {medians.idxmin()}, with "
        f"{number(medians.min())}.",
        "Each score is the reward that an agent misses while it learns, as a share of what random play "
        "misses. Greedy play is the control. Each agent is tuned for each column. Clipping is tight, and a "
        "blank cell was not run. The problems are small, and close scores are within noise. "
        "docs/results.md explains the rows and columns.",
    )
    return drawing_of(panels, words)
