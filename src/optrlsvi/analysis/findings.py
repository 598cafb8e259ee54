"""What an analysis produces: claims with verdicts, and the curves that its figures draw."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from optrlsvi.analysis import verdicts
from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.analysis.cells import Cell
from optrlsvi.analysis.verdicts import Prediction

CLAIM_COLUMNS = [
    *("experiment", "claim", "agent", "case", "predicted", "estimate", "ci_low", "ci_high", "verdict"),
    *("attained", "agrees_from", "agrees_to", "statement", "note"),
]
CURVE_COLUMNS = [
    *("experiment", "figure", "panel", "agent", "series", "role", "x", "y", "ci_low", "ci_high"),
    *("fitted", "slope", "slope_low", "slope_high"),
]


@dataclass(frozen=True)
class Evidence:
    """What an analysis reads."""

    cells: list[Cell]
    used: list[Cell] = field(default_factory=list)  # from the experiments named in `uses`
    tuned: dict[str, Any] = field(default_factory=dict)  # a tuning experiment's own choices


class Findings:
    def __init__(self, experiment: str) -> None:
        self.experiment = experiment
        self._claims: list[dict[str, Any]] = []
        self._curves: list[dict[str, Any]] = []

    def claim(
        self,
        claim: str,
        statement: str,
        agent: str,
        prediction: Prediction,
        draws: ArrayLike,
        *,
        case: str = "",
        doubt: str = "",
        excuse: str = "",
    ) -> None:
        """`doubt` says why the estimate can decide nothing, and `excuse` why it cannot refute the claim."""
        value, low, high = map(float, summarise(np.atleast_1d(np.asarray(draws, dtype=float))))
        verdict, attained = verdicts.verdict(prediction, low, high), verdicts.attained(prediction, low, high)
        note = doubt or (excuse if verdict == "inconsistent" else "")
        if np.isnan([value, low, high]).any():
            note = note or "too few usable points"
        if note:
            verdict, attained = "inconclusive", attained and "unclear"
        row = [self.experiment, claim, agent, case, prediction.value, value, low, high, verdict, attained]
        row += [prediction.low, prediction.high, statement, note]
        self._claims.append(dict(zip(CLAIM_COLUMNS, row, strict=True)))

    def curve(
        self,
        where: tuple[str, str],
        agent: str,
        x: ArrayLike,
        draws: ArrayLike,
        *,
        series: str = "",
        role: str = "measured",
        slope: np.ndarray | None = None,
        fitted: ArrayLike = True,
    ) -> None:
        """`where` is (figure, panel). `slope` holds draws of an exponent, fitted on the `fitted` points."""
        estimate = summarise(np.atleast_2d(np.asarray(draws, dtype=float)))
        slopes = (np.nan,) * 3 if slope is None else summarise(slope)
        numbers = np.broadcast_arrays(
            np.asarray(x, float), *estimate, np.asarray(fitted) & (slope is not None), *slopes
        )
        for values in zip(*(np.ravel(column).tolist() for column in numbers), strict=True):
            row = (self.experiment, *where, agent, series, role, *values)
            self._curves.append(dict(zip(CURVE_COLUMNS, row, strict=True)))

    def reference(self, where: tuple[str, str], name: str, x: ArrayLike, y: ArrayLike) -> None:
        self.curve(where, "", x, np.broadcast_to(y, np.shape(x)), series=name, role="reference")

    def guide(self, where: tuple[str, str], name: str, x: ArrayLike, shape: ArrayLike) -> None:
        """A predicted `shape` with no constant, drawn just above the end of the panel's highest curve."""
        x, shape = np.asarray(x, float), np.asarray(shape, float)
        ends = [
            row["y"]
            for row in self._curves
            if (row["figure"], row["panel"]) == where and row["agent"] and row["x"] == x[-1]
        ]
        top = max(filter(np.isfinite, ends), default=1.0)
        self.reference(where, name, x, 1.5 * top * shape / shape[-1])

    @property
    def claims(self) -> pd.DataFrame:
        return pd.DataFrame(self._claims, columns=CLAIM_COLUMNS)

    @property
    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(self._curves, columns=CURVE_COLUMNS)
