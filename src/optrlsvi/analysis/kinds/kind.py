"""A kind of experiment is an analysis, with its figures and what it needs from a config."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from optrlsvi.analysis.findings import Finding
from optrlsvi.runs.case import Case


class Evidence(NamedTuple):
    """What an analysis reads: the cases, and the experiment's keys of these names."""

    cases: list[Case]
    used: list[Case]  # from the experiments named in `uses`
    decades: float
    against: Sequence[str]
    measure: Sequence[str]
    reduce: Mapping[str, str]
    reported: Mapping[str, Mapping[str, Sequence[float]]] = {}


Analysis = Callable[[Evidence], Iterator[Finding]]


class Plot(NamedTuple):
    """What one of a kind's figures says, beside the curves that the analysis yields for it."""

    caption: str
    title: str = ""  # the question that it answers; without one, its axes make one
    first: str = ""  # the `y_name` of the panels that answer it, if they do not come first anyway
    decades: float | None = None  # along a run, only so many of the last are shown
    regret_against: str = ""  # the symbol of the one variable, if that is what its first panel shows


class Kind(NamedTuple):
    """A kind of experiment. Its name in a config is that of its function `analyse`."""

    analyse: Analysis
    plots: dict[str, Plot]  # its figures, by name
    headlines: tuple[str, ...] = ()  # the names of the findings that a study's closing words and report list
    # It turns an experiment's rows of questions.csv, and its cases, into lines that `optrlsvi score` prints.
    sentences: Callable[[Any, list[Case]], Iterator[str]] | None = None
    axes: tuple[str, ...] = ()  # problems that differ in anything else are analysed apart
    options: tuple[str, ...] = ()  # which apply of against, measure, reduce, multiples, reported, checkpoints
    needs: Mapping[str, str | None] = {}  # keys that each MDP must give, and the value if only one will do
    # It raises a ValueError if an experiment's cases, before they run, are not what the analysis needs.
    check: Callable[[list[Case]], None] | None = None
    agent_type: str | None = None  # the only type it makes sense for
    uses: str | None = None  # the kind of experiment whose runs it can show beside its own
    one_length: bool = False  # it compares MDPs at one number of episodes
    many_lengths: bool = False  # the grids under one label may each have their own number of episodes
    tunes: bool = False  # it runs on the tuning seeds, and chooses among candidates
    every_candidate: bool = False  # it runs all of an agent's candidates
    both_choices: bool = False  # it runs each group's own choice, and the one choice for all groups
    by_label: bool = False  # each grid's label is a sweep of its own, so two labels may share an MDP
    without_model: bool = False  # it can judge by reward, where regret is unknown

    @property
    def takes_worst(self) -> bool:
        """Whether its `reduce` names arguments like the gap: they share a label, and the worst counts."""
        return "reduce" in self.options and "against" not in self.options

    def figures(self, experiment: str) -> list[str]:
        """The names of the figures that it draws for this experiment."""
        return [f"{experiment}_{figure}" for figure in self.plots]


REGISTERED: dict[str, Kind] = {}  # read it through `registry.kinds`, which has loaded them all


def kind(plots: dict[str, Plot], **fields: Any) -> Callable[[Analysis], Analysis]:
    """Register the analysis below as a kind of experiment. The `fields` are the other ones of `Kind`."""

    def register(analyse: Analysis) -> Analysis:
        if analyse.__name__ in REGISTERED:
            raise ValueError(f"two kinds of experiment are named {analyse.__name__}: rename one function")
        if any("_" in name for name in plots):
            raise ValueError(
                f"files are named EXPERIMENT_FIGURE, so no figure of {analyse.__name__} may have a _"
            )
        REGISTERED[analyse.__name__] = Kind(analyse, plots, **fields)
        return analyse

    return register
