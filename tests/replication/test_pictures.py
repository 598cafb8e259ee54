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
            (
                "curves",
                f"{OURS} and experiment == 'laws' and panel.str.startswith('{label}:')",
                "slope",
                slope,
            )
            for label, slope in (("Time", 0.11), ("Features", 0.22), ("Horizon", 0.33), ("Model error", 0.44))
        ],
        "exponent is 0.11 in T, 0.22 in d, 0.33 in H at fixed T, and 0.44 in a small error ε.",
    ),
    "practical": (
        [
            (
                "curves",
                f"{OURS} and experiment == '{experiment}' and panel.str.startswith('{panel}')",
                "slope",
                slope,
            )
            for experiment, panel, slope in (
                ("growth", "d=4", 0.11),
                ("law", "H = 3", 0.22),
                ("law", "d = 4", 0.33),
                ("deceptive", "Deceptive", 0.44),
            )
        ],
        "exponent is 0.11 in T, 0.22 in d − 2, 0.33 in H − 1 and 0.44 in ε.",
    ),
    "default": (
        [
            ("curves", f"agent == '{agent}' and experiment == '{trap}' and x == {size}", "y", y)
            for trap, size, losses in (
                ("lane", 32, {"RLSVI": 2468, "OPT-RLSVI": 2, "Loosely clipped RLSVI": 3}),
                ("ceiling", 33, {"Clipped RLSVI": 140, "OPT-RLSVI": 40, "Loosely clipped RLSVI": 50}),
            )
            for agent, y in losses.items()
        ],
        "RLSVI loses 2,468, OPT-RLSVI 2, and loose clipping 3. On the widest ceiling tight clipping loses "
        "140, OPT-RLSVI 40, and loose clipping 50.",
    ),
    "warm_up": (
        [
            (
                "curves",
                f"experiment == 'start' and panel.str.startswith('Cliff along {axis}')",
                "slope",
                slope,
            )
            for axis, slope in (("d", 0.7), ("H", 4.2))
        ],
        "its exponent is 0.70 in d and 4.20 in H.",
    ),
    "epsilon": (
        [
            ("curves", f"series == '{form}' and panel.str.startswith('Cliff along {axis}')", "slope", slope)
            for form, slopes in (("the printed term", (0.71, 0.52)), ("the corrected term", (0.23, 0.14)))
            for axis, slope in zip("dH", slopes, strict=True)
        ],
        "its exponent is 0.71 in d and 0.52 in H. For the corrected term, it is 0.23 and 0.14.",
    ),
    "terms": (
        [
            *(
                ("questions", f"experiment == 'three_terms' and claim == 'leads_{term}'", "estimate", episode)
                for term, episode in (("noise", 2.1e12), ("epsilon", 6.8e17))
            ),
            *(
                ("claims", f"experiment == 'three_terms' and claim == 'share_{term}'", "estimate", share)
                for term, share in (("warm_up", 0.12), ("noise", 0.34), ("epsilon", 0.56))
            ),
        ],
        "until episode 2e12, then the noise, and from 7e17 on the model's error. In these stretches, the "
        "regret reaches 12%, 34% and 56% of the bound.",
    ),
    "price": (
        [
            ("curves", f"{OURS} and figure == 'price' and panel == 'Features'", "slope", 0.77),
            ("curves", f"{OURS} and figure == 'price' and panel == 'Horizon'", "slope", 0.19),
            ("curves", f"{OURS} and figure == 'price' and x == 8", "y", 2),
            ("curves", f"{OURS} and figure == 'price' and x == 16", "y", 40),
        ],
        "loses 2 to 40 times what LSVI-UCB does. That ratio has exponent 0.77 in d and 0.19 in H,",
    ),
    "scorecard": (
        [
            ("curves", f"figure == 'scores' and series == 'Median' and agent == '{agent}'", "y", y)
            for agent, y in (("OPT-RLSVI", 0.41), ("RLSVI", 0.52), ("UCBVI", 0.13), ("UC-MatrixRL", 0.01))
        ],
        "OPT-RLSVI's median is 0.41 and RLSVI's 0.52. The lowest in the upper block is UCBVI, with 0.13.",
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
    lane, ceiling, often, cost = describe_published(published, "default").panels
    assert "lane" in lane.panel.iloc[0] and last(lane, "RLSVI") == last(
        curves.query("experiment == 'lane'"), "RLSVI"
    )
    assert "ceiling" in ceiling.panel.iloc[0] and set(ceiling.family) == {"ceiling"}
    assert set(often.family) == set(cost.family) == {"simplex"} and set(cost.agent) == {"RLSVI"}
    assert last(ceiling, "RLSVI, tight clipping") == last(
        curves.query("experiment == 'ceiling'"), "Clipped RLSVI"
    )
    (rows,) = describe_published(published, "terms").panels
    late = rows[(rows.role == "reference") & ((rows.series != "error term") | (rows.x > 1e19))]
    slopes = {name: np.polyfit(np.log(own.x), np.log(own.y), 1)[0] for name, own in late.groupby("series")}
    # Logarithms add a little to each.
    assert slopes == pytest.approx({"noise term": 0, "warm-up term": -0.5, "error term": 0.5}, abs=0.06)


def test_the_pictures_of_epsilon_show_the_grid_that_was_run(published, tmp_path):
    curves = published.curves.query("not (x_name == 'epsilon' and x in (1e-6, 1e-2))")
    study = study_of(tmp_path, published, curves=curves)
    assert "fitted up to 1e-07." in describe_published(study, "overview").words.note
    assert describe_published(study, "epsilon").panels[0].x.max() == 1e-3


def test_a_note_has_the_settings_that_were_run(published, tmp_path):
    summary = published.summary.assign(settings='{"sigma": 3}', default_settings='{"ridge": 0.5}')
    drawing = describe_published(study_of(tmp_path, published, summary=summary), "default")
    assert "at noise σ = 3." in drawing.words.note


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
