"""A figure shows all of its rows, in readers' words, whatever the machine's settings."""

import itertools
import re
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.analysis.kinds import KINDS
from optrlsvi.plots.questions import QUESTIONS
from optrlsvi.plots.replication import DRAWINGS
from optrlsvi.report import idea
from optrlsvi.report.publish import pages
from optrlsvi.tables.formatting import in_symbols, three_digits
from optrlsvi.tables.published import FIGURES

PROJECT = Path(__file__).parents[1]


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


def test_the_panels_that_answer_come_first(published):
    figure = plots.draw(published.curves.query("experiment == 'lock_in'"), "threshold")
    assert [axes.get_title("left").startswith("Smallest safe") for axes in figure.axes] == [True] * 2 + [
        False
    ] * 6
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
    values = [4.974, 39.64, 999.6, 1809, 0.001234, -12.0, 0.0, 2.5e9]
    assert list(map(three_digits, values)) == [
        "4.97",
        "39.6",
        "1,000",
        "1,810",
        "0.00123",
        "−12.0",
        "0.00",
        "2.5e9",
    ]


def test_every_figure_has_a_question_and_a_drawing():
    assert {name for kind in KINDS.values() for name in kind.captions} == set(QUESTIONS)
    assert list(DRAWINGS) == list(FIGURES)


@pytest.mark.parametrize("name", FIGURES)
def test_a_published_figure_is_wide_and_its_text_is_whole_and_apart(name, published):
    figure = plots.draw_published(published, name)
    assert figure.get_figheight() <= figure.get_figwidth() == 7.2
    figure.canvas.draw()
    ticks = {label for axes in figure.axes for label in (*axes.get_xticklabels(), *axes.get_yticklabels())}
    level = [text for text in texts(figure) if text not in ticks and text.get_rotation() in (0, 90)]
    boxes = [Text.get_window_extent(text) for text in level]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.padded(-1).overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert min(text.get_fontsize() for text in level) > 7
    assert not any(re.search(r"sigma|epsilon|alpha|\bnan\b|\w=", text.get_text()) for text in texts(figure))


def test_a_published_answer_follows_the_tables(published, tmp_path):
    curves = published.curves.query("experiment in ['compounding', 'lane', 'ceiling']")
    curves.assign(y=np.where(curves.agent == "RLSVI", 70.0, 2.0)).to_csv(tmp_path / "curves.csv", index=False)
    (tmp_path / "claims.csv").touch()
    answer = plots.draw_published(o.load_study(tmp_path), "default").texts[1].get_text()
    assert re.findall(r"[\d.]+(?=\stimes)", answer) == ["35", "1.0"]
    with pytest.raises(ValueError, match="needs the default study's experiments"):
        plots.draw_published(o.load_study(tmp_path), "noise")


def test_the_published_folder_is_small_and_whole_and_each_picture_is_shown(published):
    files = list((PROJECT / "figures").iterdir())
    shown = re.findall(r"!\[.*\]\(.*figures/(.*)\)", "".join(page.read_text() for page in pages(PROJECT)))
    assert {path.name for path in files if path.suffix in (".png", ".pdf")} == set(shown)
    assert len(set(shown)) <= 10 and sum(path.stat().st_size for path in files) < 5e6
    assert set(published.finals.experiment) == set(published.summary.experiment)


def test_the_run_in_the_picture_of_the_idea_follows_definition_1():
    steps = idea.first_action()
    share_of_default = np.clip((steps.norm - 0.15) / 0.15, 0, 1)
    np.testing.assert_allclose(steps.q, share_of_default + (1 - share_of_default) * steps.noisy, atol=1e-9)
    assert (share_of_default == 1).sum() == 10 and (share_of_default == 0).sum() > 50
