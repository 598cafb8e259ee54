"""Say in words what an experiment ran: its problems, their length, their seeds and its agents' settings."""

from collections.abc import Collection
from pathlib import PurePath
from typing import Any

from optrlsvi.analysis.findings import joined
from optrlsvi.analysis.registry import kinds
from optrlsvi.catalogue.points import SOURCES
from optrlsvi.catalogue.references import short_name
from optrlsvi.files import from_json
from optrlsvi.study.relative_gaps import multiples_in
from optrlsvi.study.schema import Config, MdpGrid, listed
from optrlsvi.tables.formatting import by_leaps, in_symbols, whole

MOST_LISTED = 5


def _value(key: str, value: Any) -> str:
    """A user's file is named without its folder."""
    if key == "file":
        return PurePath(value).name
    if isinstance(value, str):
        return short_name(value)
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _values(key: str, written: Any) -> str:
    if key == "gap" and (multiples := multiples_in(written)):
        return f"{_values(key, multiples)} times (the agent's scale × the features in play ÷ √K)"
    words = [_value(key, value) for value in listed(written)]
    if len(words) > MOST_LISTED and not any(isinstance(value, str) for value in written):
        return f"{words[0]} to {words[-1]} ({len(words)} values)"
    return ", ".join(words)


def _grid(config: Config, name: str, grid: MdpGrid) -> str:
    experiment = config.experiments[name]
    arguments = {key: _values(key, value) for key, value in (grid.model_extra or {}).items()}
    source = [arguments.pop(key) for key in SOURCES if key in arguments]
    episodes, seeds = config.effort(experiment, grid)
    kind_of_seeds = "tuning seed" if kinds()[experiment.kind].tunes else "seed"
    parts = [
        *source,
        *(f"{in_symbols(key)} = {words}" for key, words in arguments.items()),
        f"K = {whole(episodes)} {by_leaps([config.leap_of(experiment, grid)])}".rstrip(),
        "as many seeds as each agent's cost allows"
        if config.leaves_seeds_open(experiment, grid)
        else f"{seeds} {kind_of_seeds}{'s' * (seeds > 1)}",
        *([f"for {', '.join(grid.agents)}"] if grid.agents else []),
    ]
    return f"{grid.label}: " * bool(grid.label) + "; ".join(parts)


def case_of(row: Any) -> str:
    """The case of a row of claims.csv or questions.csv, with its leap if it leapt."""
    return joined(row.case, by_leaps([row.leap], row.case))


def settings_in_words(stated: str, defaults: str) -> str:
    """An agent's settings, from the columns `settings` and `default_settings` of summary.csv."""

    def words(settings: str) -> str:
        return ", ".join(f"{in_symbols(key)} = {value}" for key, value in from_json(settings).items())

    if not defaults:  # an earlier release did not record them
        return "; ".join(filter(None, [words(stated), "else the defaults of its release"]))
    left_out = words(defaults) and f"by default {words(defaults)}"
    return "; ".join(filter(None, [words(stated), left_out])) or "it has no free settings"


def problems_in(config: Config, name: str, labels: Collection[str] | None = None) -> list[str]:
    """A line for each of the experiment's grids. Given a figure's `labels`, only for those that it shows."""
    grids = config.experiments[name].mdps
    shown = [grid for grid in grids if labels is None or not grid.label or grid.label in labels]
    return list(dict.fromkeys(_grid(config, name, grid) for grid in shown or grids))
