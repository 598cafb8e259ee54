"""What an analysis produces: the paper's claims, other questions, and the curves that its figures draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from optrlsvi.analysis import verdicts
from optrlsvi.analysis.applicability import few_seeds, first_of, tuned_elsewhere
from optrlsvi.analysis.bootstrap import Estimate, summarise
from optrlsvi.analysis.cells import Cell
from optrlsvi.analysis.verdicts import NO_PREDICTION, NOT_TESTED, Prediction

CLAIM_COLUMNS = [
    *("experiment", "claim", "agent", "case", "predicted", "estimate", "ci_low", "ci_high", "verdict"),
    *("attained", "agrees_from", "agrees_to", "statement", "note", "scope"),
]
FACTS = {"mdp": "mdp", "d": "d", "H": "horizon", "S": "states", "epsilon": "epsilon", "multiple": "multiple"}
CURVE_COLUMNS = [
    *("experiment", "figure", "panel", "agent", "series", "role", "x", "y", "ci_low", "ci_high"),
    *("fitted", "slope", "slope_low", "slope_high", *FACTS, "x_label", "y_label", "x_scale", "y_scale"),
]
EPISODES = "Episodes K"
REWARD_LABEL = "Mean reward per episode"


@dataclass(frozen=True)
class Evidence:
    """What an analysis reads."""

    cells: list[Cell]
    used: list[Cell] = field(default_factory=list)  # from the experiments named in `uses`
    tuned: dict[str, Any] = field(default_factory=dict)  # a tuning experiment's own choices
    against: list[str] = field(default_factory=list)


def _estimate(draws: ArrayLike | Estimate, dimensions: int) -> Estimate:
    return draws if isinstance(draws, Estimate) else summarise(np.array(draws, dtype=float, ndmin=dimensions))


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `labels` goes into each of its rows, so that a figure needs nothing but the table."""

    rows: list[dict[str, Any]]
    labels: dict[str, str]

    def curve(
        self,
        agent: str,
        x: ArrayLike,
        draws: ArrayLike | Estimate,
        of: Cell | Sequence[Cell] = (),
        *,
        series: str = "",
        role: str = "measured",
        slope: np.ndarray | Estimate | None = None,
        fitted: ArrayLike = True,
    ) -> None:
        """`of` is the cell behind the curve, or one for each point. `slope` was fitted on the `fitted`
        points.
        """
        slopes = (np.nan,) * 3 if slope is None else _estimate(slope, 1)
        numbers = np.broadcast_arrays(
            np.asarray(x, float), *_estimate(draws, 2), np.asarray(fitted) & (slope is not None), *slopes
        )
        points = list(zip(*(np.ravel(column).tolist() for column in numbers), strict=True))
        cells: Sequence[Cell | None] = (
            [of] * len(points) if isinstance(of, Cell) else of or [None] * len(points)
        )
        for values, cell in zip(points, cells, strict=True):
            facts = {column: getattr(cell, name, None) for column, name in FACTS.items()}
            own = dict(zip(CURVE_COLUMNS[3:14], (agent, series, role, *values), strict=True))
            self.rows.append(self.labels | own | facts)

    def reference(self, name: str, x: ArrayLike, y: ArrayLike) -> None:
        """A line at its true height: a bound, a threshold or a predicted exponent."""
        self.curve("", x, np.broadcast_to(y, np.shape(x)), series=name, role="reference")

    def guide(self, name: str, x: ArrayLike, start: float, slope: float) -> None:
        """A line that shows only a slope. It starts at this height, above the first of `x`."""
        ends = np.asarray(x, dtype=float)[[0, -1]]
        self.curve("", ends, start * (ends / ends[0]) ** slope, series=name, role="guide")


class Findings:
    def __init__(self, experiment: str) -> None:
        self.experiment, self.stratum = experiment, ""
        self._claims: list[dict[str, Any]] = []
        self._questions: list[dict[str, Any]] = []
        self._curves: list[dict[str, Any]] = []

    def _row(
        self,
        name: str,
        statement: str,
        cells: Sequence[Cell],
        prediction: Prediction,
        draws: Any,
        case: str,
        untested: str,
    ) -> dict[str, Any]:
        value, low, high = map(float, _estimate(draws, 1))
        note = first_of(
            few_seeds(cells),
            untested,
            "" if prediction is NO_PREDICTION else tuned_elsewhere(cells),
            "too few usable points" if np.isnan([value, low, high]).any() else "",
            "a measurement, with no prediction" if prediction is NO_PREDICTION else "",
        )
        verdict = NOT_TESTED if note else verdicts.verdict(prediction, low, high)
        attained = "" if note else verdicts.attained(prediction, low, high)
        row = [
            self.experiment,
            name,
            cells[0].agent,
            joined(self.stratum, case),
            prediction.value,
            value,
            low,
            high,
        ]
        row += [verdict, attained, prediction.low, prediction.high, statement, note]
        return dict(zip(CLAIM_COLUMNS, row, strict=False))

    def claim(
        self,
        name: str,
        statement: str,
        cells: Sequence[Cell],
        prediction: Prediction,
        draws: ArrayLike | Estimate,
        *,
        case: str = "",
        untested: str = "",
        control: str = "",
    ) -> None:
        """A claim of the paper, for the agent of the first cell or for a named `control`. `untested` says why
        it does not apply, and must not depend on `draws`.
        """
        row = self._row(name, statement, cells, prediction, draws, case, untested)
        scope = "theorem" if cells[0].guaranteed else "outside the guarantee"
        row |= {
            "agent": control or row["agent"],
            "scope": "control" if control or not cells[0].explores else scope,
        }
        self._claims.append(row)

    def question(
        self,
        name: str,
        statement: str,
        cells: Sequence[Cell],
        draws: ArrayLike | Estimate,
        prediction: Prediction = NO_PREDICTION,
        *,
        case: str = "",
        untested: str = "",
    ) -> None:
        """A check or a measurement that the paper does not claim."""
        self._questions.append(
            self._row(name, statement, cells, prediction, draws, case, untested) | {"scope": "question"}
        )

    def panel(
        self, figure: str, title: str, x: str, y: str, *, x_scale: str = "log", y_scale: str = "log"
    ) -> Panel:
        """An `x_scale` of "values" is logarithmic, with the points' own values as ticks."""
        names = {"experiment": self.experiment, "figure": figure, "panel": joined(self.stratum, title)}
        return Panel(
            self._curves, names | {"x_label": x, "y_label": y, "x_scale": x_scale, "y_scale": y_scale}
        )

    @property
    def claims(self) -> pd.DataFrame:
        return pd.DataFrame(self._claims, columns=CLAIM_COLUMNS)

    @property
    def questions(self) -> pd.DataFrame:
        return pd.DataFrame(self._questions, columns=CLAIM_COLUMNS)

    @property
    def curves(self) -> pd.DataFrame:
        table = pd.DataFrame(self._curves, columns=CURVE_COLUMNS).fillna({"mdp": ""})
        return table.astype({column: float for column in FACTS if column != "mdp"})


def regret_label(cells: Sequence[Cell], what: str = "regret") -> str:
    """Only a maximum over several gaps is called a worst case."""
    label = f"Worst-case {what}" if len({cell.gap for cell in cells}) > 1 else f"Mean {what}"
    return label + (", with rewards rescaled" if any(cell.units.span != 1 for cell in cells) else "")
