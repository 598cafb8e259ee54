"""Each published figure's sentence reads the very cells that it speaks of, and its picture is whole."""

import itertools
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.analysis.registry import pictures
from optrlsvi.files import PROJECT
from optrlsvi.plots.figures import describe_published
from optrlsvi.replication.pictures import line_of
from optrlsvi.replication.publishing.copying import pages
from optrlsvi.replication.questions import idea
from optrlsvi.study.config_files import read_config
from optrlsvi.tables.text import write_csv

FIGURES = read_config(PROJECT / "config/default.yaml")["publish"]
OURS = "agent == 'OPT-RLSVI'"


@pytest.fixture(scope="module")
def published():
    return o.load_study(PROJECT / "figures")


def texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


# For each figure: what is planted, as (table, rows, column, value), and what its sentence must then say.
PLANTED = {
    "overview": (
        [
            ("curves", f"{OURS} and experiment == 'growth' and panel == 'd=4, H=3'", "slope", 0.11),
            ("curves", f"{OURS} and experiment == 'law' and panel == 'H = 3, K = 300,000'", "slope", 0.22),
            ("curves", f"{OURS} and experiment == 'law' and panel == 'd = 4, K = 200,000'", "slope", 0.33),
            (
                "curves",
                f"{OURS} and experiment == 'deceptive' and panel.str.startswith('Deceptive')",
                "slope",
                0.44,
            ),
        ],
        "exponent is 0.11 in T, 0.22 in d, 0.33 in H and 0.44 in ε.",
    ),
    "default": (
        [
            ("curves", f"{OURS} and experiment == 'lane' and x == 32", "y", 2),
            ("curves", "agent == 'RLSVI' and experiment == 'lane' and x == 32", "y", 2468),
            ("curves", f"{OURS} and experiment == 'ceiling' and x == 33", "y", 4),
            ("curves", "agent == 'Clipped RLSVI' and experiment == 'ceiling' and x == 33", "y", 14),
        ],
        "RLSVI loses 1,234 times what OPT-RLSVI does on the lane. RLSVI with clipped values loses 3.5 times",
    ),
    "cutoff": (
        [
            ("curves", f"{OURS} and experiment == 'cutoff' and panel == '{panel}' and x == {x}", "y", y)
            for panel, usual, off in (("Lane", 2, 84), ("Ceiling", 10, 15), ("Cliff", 8, 2))
            for x, y in ((0.6, usual), (30, off))
        ],
        "α_U = 0.6, multiplies regret by 42 on the lane, by 1.5 on the ceiling and by 0.25 on the cliff",
    ),
    "warm_up": (
        [
            (
                "claims",
                f"claim == 'rate' and case == 'Along {axis}, warm_up_regret, family=cliff'",
                "estimate",
                value,
            )
            for axis, value in (("α_U", -3.1), ("d", 0.7), ("H", 4.2))
        ],
        "the exponents are −3.10 in α_U, 0.70 in d and 4.20 in H,",
    ),
    "epsilon": (
        [
            (
                "curves",
                f"{OURS} and experiment == 'deceptive' and series == 'ε={size}'",
                "slope",
                slope,
            )
            for size, slope in ((0, 0.31), (0.16, 0.87))
        ],
        "With no error, OPT-RLSVI's regret ends with slope 0.31, and with ε = 0.16 with slope 0.87.",
    ),
    "terms": (
        [
            ("questions", f"experiment == 'three_terms' and claim == 'rules_{term}'", "estimate", share)
            for term, share in (("warm_up", 0.12), ("noise", 0.34), ("epsilon", 0.56))
        ],
        "Warm-up makes up as much as 12% of the fitted sum early on, the noise 34% in the middle, and the "
        "model's error 56% at the end.",
    ),
    "noise": (
        [
            ("curves", f"{OURS} and panel == 'adaptive={adaptive}, Smallest safe scale'", "slope", slope)
            for adaptive, slope in ((True, 0.77), (False, 0.19))
        ],
        "has exponent 0.77 in d against an adversary, and 0.19 without one.",
    ),
    "scorecard": (
        [
            ("curves", f"figure == 'scores' and series == 'Median' and agent == '{agent}'", "y", y)
            for agent, y in (("OPT-RLSVI", 0.41), ("RLSVI", 0.52), ("UCBVI", 0.13), ("UC-MatrixRL", 0.01))
        ],
        "OPT-RLSVI's median is 0.41 and RLSVI's 0.52. The best in the upper block is UCBVI, with 0.13.",
    ),
}


def study_of(folder, published, **tables):
    """The published study, with these tables in place of its own."""
    for name in ("claims", "questions", "curves", "summary"):
        write_csv(tables.get(name, getattr(published, name)), folder / f"{name}.csv")
    shutil.copy(published.folder / "idea.csv", folder)
    return o.load_study(folder)


def test_every_computed_sentence_is_planted():
    assert set(PLANTED) == set(pictures()) - {"idea", "problems"}


@pytest.mark.parametrize("name", PLANTED)
def test_a_sentence_reads_its_own_cells_where_all_others_differ_and_whatever_the_labels_say(
    name, published, tmp_path
):
    rng = np.random.default_rng(0)
    tables = {table: getattr(published, table).copy() for table in ("claims", "questions", "curves")}
    for table, column in (
        ("claims", "estimate"),
        ("questions", "estimate"),
        ("curves", "y"),
        ("curves", "slope"),
    ):
        tables[table][column] = rng.uniform(5, 9, len(tables[table]))
    cells, sentence = PLANTED[name]
    for table, rows, column, value in cells:
        chosen = tables[table].eval(rows)
        assert chosen.any(), rows
        tables[table].loc[chosen, column] = value
    for table, column in (
        *(("curves", one) for one in ("panel", "series", "x_label", "y_label")),
        ("claims", "case"),
    ):
        tables[table][column] = tables[table][column].str.upper()
    assert sentence in describe_published(study_of(tmp_path, published, **tables), name).words.answer


def test_the_lines_of_the_pictures_are_those_that_their_labels_name(published):
    def last(rows, agent):
        return rows[rows.agent == agent].y.iloc[-1]

    curves = published.curves
    _, lane, ceiling = describe_published(published, "default").panels
    assert "lane" in lane.panel.iloc[0] and last(lane, "RLSVI") == last(
        curves.query("experiment == 'lane'"), "RLSVI"
    )
    assert "ceiling" in ceiling.panel.iloc[0] and set(ceiling.family) == {"ceiling"}
    assert [set(rows.family) for rows in describe_published(published, "cutoff").panels] == [
        {"lane"},
        {"ceiling"},
        {"cliff"},
    ]
    with_adversary, control = describe_published(published, "noise").panels
    assert with_adversary.adaptive.all() and "Control" in control.panel.iloc[0] and not control.adaptive.any()
    for rows in describe_published(published, "warm_up").panels:
        assert all(family in agent for family, agent in zip(rows.family, rows.agent, strict=True) if agent)
    (rows,) = describe_published(published, "terms").panels
    slopes = {
        name: np.polyfit(np.log(own.x), np.log(own.y), 1)[0] for name, own in rows.groupby("series") if name
    }
    assert slopes == pytest.approx({"noise term": 0, "warm-up term": -0.5, "error term": 0.5}, abs=1e-3)


@pytest.mark.parametrize(
    ("run", "shown", "words"),
    [
        ([0, 0.005, 0.02, 0.08], [0, 0.005, 0.02, 0.08], "With no error,"),
        ([0.02, 0.08], [0.02, 0.08], "With ε = 0.02,"),
        (
            [0, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16],
            [0, 0.01, 0.04, 0.16],
            "Of the 7 sizes that were run, 4 are shown.",
        ),
    ],
)
def test_the_picture_of_epsilon_shows_the_grid_that_was_run(run, shown, words, published, tmp_path):
    curves = published.curves[published.curves.epsilon.isin(run)]
    drawing = describe_published(study_of(tmp_path, published, curves=curves), "epsilon")
    assert [name.partition(":")[0] for name in drawing.looks] == [f"ε = {size}" for size in shown]
    assert words in " ".join(drawing.words) and f"ε = {run[-1]} with" in drawing.words.answer


def test_a_note_has_the_settings_that_were_run(published, tmp_path):
    summary = published.summary.assign(settings='{"sigma": 3}', default_settings='{"ridge": 0.5}')
    drawing = describe_published(study_of(tmp_path, published, summary=summary), "cutoff")
    assert "and σ = 3." in drawing.words.note and "OPT-RLSVI at ridge 0.5" in drawing.looks


@pytest.mark.parametrize("name", PLANTED)
def test_a_study_without_a_pictures_experiments_is_refused(name, published, tmp_path):
    study = study_of(tmp_path, published, curves=published.curves.query("experiment == 'needs'"))
    with pytest.raises(ValueError, match="needs the default study's experiments"):
        plots.draw_published(study, name)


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


def test_several_lines_are_never_read_as_one(published):
    rows = published.curves.query(f"{OURS} and experiment == 'lane'")
    assert len(line_of(rows)) == len(rows)
    with pytest.raises(ValueError, match="several lines"):
        line_of(pd.concat([rows, rows.assign(series="other")]))
