"""What readers see agrees with what the pipeline wrote."""

import re
import shutil
from pathlib import Path

import jupytext
import pytest

import optrlsvi as o
from optrlsvi.catalogue.agents import REFERENCE_SCALES
from optrlsvi.files import read_json
from optrlsvi.replication.publishing.copying import pages, published_record
from optrlsvi.replication.publishing.numbers import fill
from optrlsvi.study.agent_plans import plan_agents
from optrlsvi.study.config_files import read_config
from optrlsvi.study.grid_defaults import with_grid_defaults
from optrlsvi.study.schema import validate
from optrlsvi.tables.formatting import number
from optrlsvi.tables.text import write_csv

PROJECT = Path(__file__).parents[1]
PAGES = [*pages(PROJECT), PROJECT / "config" / "README.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(PROJECT)))
def test_numbers_are_those_of_the_committed_claims_and_links_lead_somewhere(page):
    text = page.read_text()
    assert fill(text, PROJECT / "figures") == text
    assert "not in this study" not in text
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], link


def test_a_changed_number_would_be_noticed():
    text = (PROJECT / "README.md").read_text()
    altered = re.sub(r"(<!--value [^>]*-->)", r"\g<1>9", text, count=1)
    assert altered != text == fill(altered, PROJECT / "figures")


def test_a_point_is_read_off_its_own_curve():
    rows = o.load_study(PROJECT / "figures").curves.query(
        "experiment == 'lane' and agent == 'RLSVI' and x == 8"
    )
    marker = "<!--point lane//RLSVI/{}-->{}<!--/-->"
    assert fill(marker.format(8, ""), PROJECT / "figures") == marker.format(8, number(rows.y.item()))
    assert "not in this study" in fill(marker.format(9, ""), PROJECT / "figures")


@pytest.mark.parametrize(
    ("value", "words"), [(6.314, "6.3"), (15045, "15,000"), (9.96e8, "1.0·10⁹"), (2e-4, "0.0002")]
)
def test_a_rough_number_has_two_digits(value, words, tmp_path):
    shutil.copytree(PROJECT / "figures", tmp_path, dirs_exist_ok=True)
    write_csv(o.load_study(tmp_path).claims.assign(estimate=value), tmp_path / "claims.csv")
    marker = "<!--rough value laws/rate_T/RLSVI-->{}<!--/-->"
    assert fill(marker.format(""), tmp_path) == marker.format(words)


def test_greedy_play_passes_no_column_of_the_scorecard():
    scores = o.load_study(PROJECT / "figures").questions.query("claim == 'score' and agent == 'Greedy'")
    assert len(scores) > 5 and scores.estimate.min() > 0.2


def test_the_committed_figures_come_from_the_default_config():
    recorded = read_json(PROJECT / "figures" / "manifest.json")["config"]
    assert validate(recorded) == with_grid_defaults(
        validate(read_config(PROJECT / "config/default.yaml")), []
    )


@pytest.mark.parametrize(
    "name", ["config/default", "config/full", "config/quick", "examples/own", "examples/hamidi_bayati"]
)
def test_a_shipped_config_states_each_scale_that_it_does_not_tune(name):
    config = validate(read_config(PROJECT / f"{name}.yaml"))
    for experiment in config.experiments:
        for plan in plan_agents(config, experiment, [PROJECT / "examples"]).values():
            spec = plan.spec.changed(plan.candidates[0])
            unstated = {key: value for key, value in spec.all_settings().items() if key not in spec.settings}
            moved = [key for key, value in REFERENCE_SCALES.items() if unstated.get(key, value) != value]
            assert plan.searched or not moved, (experiment, plan.lineage)


def test_a_fresh_clone_knows_the_published_files_as_the_studys_own():
    files = [path for path in (PROJECT / "figures").iterdir() if path.name != "written.sha256"]
    assert published_record(PROJECT).not_ours(files) == []


@pytest.mark.parametrize("name", ["tour", "scaling", "own_agent"])
def test_notebook_pairs_are_in_sync(name):
    script, notebook = (
        jupytext.read(PROJECT / "notebooks" / f"{name}.{suffix}") for suffix in ("py", "ipynb")
    )
    assert [(cell.cell_type, cell.source) for cell in script.cells] == [
        (cell.cell_type, cell.source) for cell in notebook.cells
    ]
