"""A figure shows all of its rows, in readers' words, whatever the machine's settings."""

import re
import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.plots.description import describe
from optrlsvi.tables.formatting import in_symbols, three_digits
from optrlsvi.tables.text import read_csv

PROJECT = Path(__file__).parents[2]
RARE_LETTER = "\N{KHITAN SMALL SCRIPT CHARACTER-18B00}"


@pytest.fixture(scope="module")
def published():
    return o.load_study(PROJECT / "figures")


def curve(y, x=(1, 2, 4), **columns):
    rows = pd.DataFrame({"x": x, "y": y}, dtype=float)
    usual = {"figure": "regret", "panel": "", "agent": "RLSVI", "series": "", "role": "measured"}
    return rows.assign(**usual | {"ci_low": rows.y, "ci_high": rows.y, "slope": np.nan} | columns)


def colour_at(figure, x, y):
    figure.axes[0].grid(False)
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())
    column, row = figure.axes[0].transData.transform((x, y))
    return pixels[len(pixels) - int(row), int(column), :3]


def texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


@pytest.mark.parametrize("scale", ["log", "linear"])
@pytest.mark.parametrize(
    "y", [(1, 10, 1e4), (0, 0, 0), (0, 3, 900), (-200, -150, -90), (-5, 0.1, 70), (2, 2, 2)]
)
@pytest.mark.parametrize("x", [(1, 2, 4), (0, 0.1, 0.2), (-1, 0, 1)])
def test_every_point_is_in_view(x, y, scale):
    axes = plots.draw(curve(y, x), "regret", x_scale=scale, y_scale=scale).axes[0]
    places = axes.transData.transform(np.transpose([x, y]))
    assert all(axes.bbox.contains(*place) for place in places)


def test_a_band_that_reaches_below_zero_still_lies_around_its_line():
    figure = plots.draw(curve((1, 1, 1), ci_low=-1.0, ci_high=2.0), "regret")
    assert figure.axes[0].get_yscale() == "log"
    assert [colour_at(figure, 1.4, y).min() < 250 for y in (0.4, 1.6, 2.2)] == [True, True, False]


def test_agents_that_coincide_both_show():
    figure = plots.draw(pd.concat([curve((1, 1, 1)), curve((1, 1, 1), agent="OPT-RLSVI")]), "regret")
    across = np.array([colour_at(figure, 1.4, y) for y in np.linspace(0.99, 1.01, 60)], int)
    for colour in ((0, 114, 178), (230, 159, 0)):
        assert np.abs(across - colour).sum(axis=1).min() < 90


def test_compared_panels_share_an_axis_and_a_legend():
    rows = pd.concat([curve((1, 2, 3), panel="a"), curve((10, 200, 3000), panel="b")])
    figure = plots.draw(rows, "regret")
    first, second = figure.axes
    assert first.get_ylim() == second.get_ylim() and second.get_yscale() == "log"
    assert first.get_ylim()[0] < 1 and first.get_ylim()[1] > 3000
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["RLSVI"]


def test_the_panels_that_answer_come_first():
    curves = read_csv(PROJECT / "tests/golden/curves.csv")
    figure = plots.draw(curves.query("experiment == 'lock_in'"), "threshold")
    answers = [axes.get_title("left").startswith("Smallest safe") for axes in figure.axes]
    assert answers == [True] * 2 + [False] * (len(answers) - 2) and len(answers) > 2
    assert not any(re.search("sigma|beta", text.get_text()) for text in texts(figure))


def test_personal_settings_change_nothing(tmp_path):
    personal = {"text.usetex": True, "font.family": "serif", "savefig.bbox": "tight", "lines.markersize": 20}
    for name, settings in (("plain", {}), ("personal", personal | {"figure.dpi": 30, "axes.xmargin": 0.4})):
        with mpl.rc_context(settings):
            plots.save(plots.draw(curve((1, 2, 3)), "regret"), tmp_path / f"{name}.png")
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "personal.png").read_bytes()


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("family=hard, horizon=4, alpha_upper=0.1", "hard, H = 4, α_U = 0.1"),
        ("LSVI-UCB: beta", "LSVI-UCB: β"),
        ("my beta test, prior_sigma=2", "my beta test, prior_sigma = 2"),
    ],
)
def test_keys_become_symbols(label, words):
    assert in_symbols(label) == words


def test_three_digits():
    values = [4.974, 39.64, 999.6, 1809, 0.001234, -12.0, 0.0, 2.5e9, 0.000556]
    assert list(map(three_digits, values)) == [
        "4.97",
        "39.6",
        "1,000",
        "1,810",
        "0.00123",
        "−12.0",
        "0.00",
        "2.50e9",
        "5.56e−4",
    ]


def test_a_name_in_another_script_is_drawn_in_a_font_that_has_it_or_gets_one_note(tmp_path, capsys):
    # Of matplotlib's own fonts, only STIX has the first. Hardly any font has the second.
    with warnings.catch_warnings(action="error"):
        figure = plots.draw(curve((1, 2, 3), agent="\N{MATHEMATICAL BOLD SCRIPT CAPITAL A}"), "regret")
        plots.save(figure, tmp_path / "figure.pdf")
        assert len(figure.legends[0].get_texts()[0].get_fontfamily()) == 2 and not capsys.readouterr().err
        for suffix in ("png", "pdf"):
            plots.save(plots.draw(curve((1, 2, 3), agent=RARE_LETTER), "regret"), tmp_path / f"rare.{suffix}")
    assert capsys.readouterr().err.count("no installed font has") == 1


def test_time_and_the_blocks_of_a_scorecard_are_known_by_their_names_and_not_by_their_words(published):
    rows = published.curves.query("experiment == 'deceptive'")
    renamed = rows.assign(x_label=rows.x_label.str.upper())
    assert [len(panel) for panel in describe(renamed, "crossover").panels] == [
        len(panel) for panel in describe(rows, "crossover").panels
    ]
    assert describe(renamed, "crossover").panels[0].x.min() >= rows.x.max() / 1000
    scores = published.curves.query("experiment == 'scorecard'")
    figure = plots.draw(scores.assign(x=scores.x % 100), "scores")
    columns = [label.get_text() for label in figure.axes[1].get_xticklabels()]
    assert columns[5:] == ["Median", "Lock", "Misleading", "Lane", "Ceiling"]
