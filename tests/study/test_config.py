"""Configs: ordinary ones read alike, and bad ones get one line that names the key."""

import re
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.analysis.reductions import REDUCTIONS
from optrlsvi.analysis.registry import kinds, measures
from optrlsvi.catalogue.agents import AGENT_TYPES
from optrlsvi.study.agent_plans import plan_agents
from optrlsvi.study.batches import batches_of
from optrlsvi.study.config_files import read_config, read_overrides
from optrlsvi.study.expansion import expand
from optrlsvi.study.grid_defaults import with_grid_defaults
from optrlsvi.study.planner import plan_configs
from optrlsvi.study.plans import outline_of
from optrlsvi.study.ranges import written_out
from optrlsvi.study.schema import FIRST_TUNING_SEED, AgentEntry, Config, Experiment, MdpGrid, Style, validate

PROJECT = Path(__file__).parents[2]
CLEAN = """name: mine
episodes: 100000
agents:
  slow: {type: rlsvi, sigma: 0.001}
experiments:
  one:
    agents: [slow]
    mdps:
      - {family: hard, d: 4, horizon: 3, gap: 0.5}
"""
SWEEP = "[slow]\n    kind: sweep\n    against: "


def load(tmp_path, content):
    path = tmp_path / "study.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return plan_configs([path])


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.replace("\n", "\r\n"),
        "\ufeff" + CLEAN,
        CLEAN.encode("utf-16"),
        "# café √T\n" + CLEAN,
        CLEAN.replace("0.5}", "{from: .5, to: .5, times: 2}}"),
        CLEAN.replace("family: hard, d: 4, ", "") + "grid_defaults: {d: 4, family: hard}",
        f"---\n{CLEAN}---\n",
        CLEAN.replace("type: rlsvi", "type: RLSVI").replace("family: hard", "family: Hard"),
        *(
            CLEAN.replace("100000", spelling)
            for spelling in ("1e5", "1E+5", "1.0e5", "100_000", "100000.0", "'1e5'", "0100000")
        ),
        CLEAN.replace("0.001", "1e-3"),
    ],
)
def test_an_ordinary_config_gives_the_clean_plan(variant, tmp_path):
    assert list(load(tmp_path, variant).batches["one"]) == list(load(tmp_path, CLEAN).batches["one"])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_an_encoding_that_would_have_to_be_guessed_is_named(encoding, tmp_path):
    with pytest.raises(
        ValueError, match="Windows-1252, or UTF-16 without a byte order mark: save it as UTF-8"
    ):
        load(tmp_path, ("# café\n" + CLEAN).encode(encoding))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("episodes", "epsiodes", "epsiodes is not a known key: did you mean 'episodes'"),
        ("100000", "many", "episodes cannot be 'many'"),
        ("100000", "10.000", "write 10000 or 10"),
        ("0.001", "[0,1, 0,3]", "sigma has 0,1: write a decimal with a point"),
        ("agents:\n  slow", "agents:\n  idle: {type: rlsvi, sigam: 1}\n  slow", "agents.idle: sigam"),
        ("name: mine", "name: mine\n---", "several documents"),
        ("[slow]", "[slow]\n    against: d", "against does not apply"),
        ("100000", "-5", "episodes cannot be -5"),
        ("100000", "2.5", "episodes cannot be 2.5"),
        ("name: mine", "name: mine\nname: other", "line 2: duplicate key 'name'"),
        ("name: mine", "name: ../../out", "name cannot be '../../out'"),
        ("name: mine", "name: $(touch x)", "name cannot be"),
        ("name: mine", "name: mine\nformat_version: 2", "format_version cannot be 2"),
        ("  one:", "  a/b:", "experiments.a/b cannot be"),
        ("  one:", "  all:", "experiments.all: this name is taken"),
        ("sigma", "sigam", "agents.slow: sigam is not a known key: did you mean 'sigma'"),
        ("0.001", ".nan", "sigma"),
        ("0.001", "[1, 2]", "lists candidates for sigma"),
        ("type: rlsvi", "type: rlvsi", "did you mean 'rlsvi'"),
        ("type: rlsvi", "like: slow", "circle"),
        ("type: rlsvi", "type: 'absent.py:A'", "no file 'absent.py'"),
        ("[slow]", "[slwo]", "experiments.one.agents: there is no agent 'slwo'"),
        ("[slow]", "[slow", "line 8"),
        ("[slow]", "[slow]\n    tuned_by: nothing", "tuned_by must name"),
        ("[slow]", "[slow]\n    kind: tuning", "same number of candidates"),
        ("[slow]", "[slow]\n    kind: chain", "needs family: chain"),
        ("gap: 0.5", "gap: 2", "experiments.one.mdps[0]: gap must be"),
        ("gap: 0.5", "gap: 0.5, epsilon: 0.9", "epsilon must be"),
        (", gap: 0.5", "", "gap is missing"),
        ("d: 4", "d: []", "d must list at least one"),
        ("d: 4", "d: 40", "GB, over the limit"),
        ("rlsvi, sigma: 0.001", "lsvi_phe, samples: 1e10", "GB, over the limit"),
        ("rlsvi, sigma: 0.001", "psrl, pooled: true", "pooled needs the same transitions"),
        ("rlsvi, sigma: 0.001", "uniform, horizon: 2", "leave it out, as none is taken"),
        ("horizon: 3", "horizon: 1e6", "over the limit of 100,000 stages"),
        ("[slow]", "[slow]\n    search: 4", "search belongs in"),
        ("name: mine", "name: mine\nstyle: {widht: 3}", "did you mean 'width'"),
        ("name: mine", "name: mine\nmemory_limit_gb: 1e-9", "over the limit of 1e-09 GB"),
        ("name: mine", "name: mine\nextends: absent.yaml", "extends: there is no file 'absent.yaml'"),
        ("name: mine", "name: mine\nextends: study.yaml", "leads back to itself"),
        ("name: mine", "name: mine\nextends: quick.yaml\nkeep: lwas", "did you mean 'laws'"),
        ("name: mine", "name: mine\nkeep: one", "add extends"),
        (
            "name: mine",
            "name: mine\ngrid_defaults: {instnace: 1}",
            "grid_defaults.instnace is taken by no grid",
        ),
        ("d: 4", "d: {from: 3, to: 5}", "give from, to, and either by or times"),
        ("d: 4", "d: {from: 3, to: 5, by: -1}", "never leads from 3 to 5"),
        ("d: 4", "d: {from: 3, to: 5, times: 1}", "never leads from 3 to 5"),
        ("d: 4", "d: {from: 0, to: 5, times: 2}", "from must be a finite number above 0"),
        ("d: 4", "d: {from: 3, to: 1e18, by: 1}", "over 100,000 values"),
        ("d: 4", "d: &loop [*loop]", "nested over 32 deep"),
        pytest.param("d: 4", "d: " + "[" * 2000 + "]" * 2000, "nested over 32 deep", id="deep"),
        pytest.param("name: mine", "#" * 10**6, "over the limit of 1,000,000 bytes", id="long"),
        ("d: 4", "d: !!set {4}", "mend the YAML there"),
        ("0.001", "{from: 1, to: 10001, by: 1}", "over the limit of 10,000 candidates"),
        ("d: 4", "d: 4, seeds: 1e6, instance: [1, 2]", "a table of 102,000,000 rows"),
        ("[slow]", "[slow]\n    reduce: {gap: best}", "reduce does not apply"),
        ("[slow]", f"{SWEEP}depth", "against must name a number"),
        ("[slow]", f"{SWEEP}d\n    measure: regrte", "did you mean 'regret'"),
        ("[slow]", f"{SWEEP}episode\n    measure: trapped", "against: episode needs"),
        ("[slow]", f"{SWEEP}d\n    reduce: {{gpa: worst}}", "did you mean 'gap'"),
        ("[slow]", f"{SWEEP}d\n    reduce: {{d: worst}}", "reduce cannot name 'd'"),
        ("[slow]", f"{SWEEP}d\n    reduce: {{sigma: smallest_safe}}", "reduce.sigma must be one of"),
        ("[slow]", f"{SWEEP}episode\n    reduce: {{seed: median}}", "reduce.seed must be one of mean,"),
    ],
)
def test_a_bad_config_gets_one_line(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        load(tmp_path, CLEAN.replace(old, new))
    assert "\n" not in str(caught.value) and "study.yaml" in str(caught.value)


@pytest.mark.parametrize("name", ["2024_01_05", "010", "1.10", "no", "1e3"])
def test_a_name_stays_as_it_was_written(name, tmp_path):
    assert load(tmp_path, CLEAN.replace("mine", name)).config.name == name


def test_an_override_is_read_as_a_config_is():
    found = read_overrides(["name=2026_01", "agents={a: {sigma: [-.5, 1e-3], clip: true, like: 7}}"])
    assert found == {"name": "2026_01", "agents": {"a": {"sigma": [-0.5, 0.001], "clip": True, "like": "7"}}}


FAMILY = """
import optrlsvi as o
def make(name, table):
    assert repr((name, table)) == EXPECTED
    return o.mdps.riverswim(2, 2)
"""


def test_values_reach_a_users_function_and_its_tables_as_they_were_written(run_study, tmp_path):
    table = {2: 0.9, 0.5: [None, -0.5], "on": {"label": 1.5, "file": 3, "d": 1.25}, "from": 1, "to": "1:30"}
    (tmp_path / "mine.py").write_text(FAMILY.replace("EXPECTED", repr(repr((5, table)))))
    written = "{2: 0.9, .5: [null, -.5], on: {label: 1.5, file: 3, d: 1.250}, from: 1, to: 1:30}"
    grid = f"{{family: 'mine.py:make', name: 5, table: {written}}}"
    (tmp_path / "c.yaml").write_text(
        f"{{episodes: 2, experiments: {{e: {{agents: Uniform, mdps: {grid}}}}}}}"
    )
    done, tables = run_study(read_config(tmp_path / "c.yaml"))
    assert done.cases("e")[0].point["table"] == table and tables.summary["name"].tolist() == [5]


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ({"from": 1, "to": 6, "by": 2}, "[1, 3, 5]"),
        ({"from": 0, "to": 0.3, "by": 0.1}, "[0, 0.1, 0.2, 0.3]"),
        ({"from": 1, "to": -1, "by": -1}, "[1, 0, -1]"),
        ({"from": 1, "to": 0.001, "times": 0.1}, "[1, 0.1, 0.01, 0.001]"),
        ({"from": 4, "to": 20, "times": 2}, "[4, 8, 16]"),
    ],
)
def test_a_range_gives_the_list_that_one_would_write(written, values):
    assert repr(written_out(written)) == values


PARENT = """
name: parent
seeds: 3
overview: [one_regret, two_regret]
agents: {slow: {type: "mine.py:Mine", sigma: 2, ridge: 3}, formula: {type: rlsvi, theory: true, epsilon: 0}}
grid_defaults: {instance: 5, horizon: 3}
experiments:
  one: {agents: slow, seeds: 9, episodes: 7, mdps: {family: lock, d: 3}}
  two: {mdps: {family: riverswim}}
  three: {grid_defaults: {family: lock, horizon: 4}, mdps: [{d: 3}, {d: 4, instance: 6}, {family: riverswim}]}
"""
CHILD = """
extends: base/parent.yaml
agents: {slow: {sigma: 4}, formula: {epsilon: null}}
experiments:
  one: {seeds: null, mdps: {family: ties, d: 3}}
  two: null
"""


def test_a_config_extends_another_key_by_key_and_fills_its_grids(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/parent.yaml").write_text(PARENT)
    (tmp_path / "base/mine.py").write_text("from optrlsvi import RLSVI as Mine")
    (tmp_path / "mine.py").write_text("raise SystemExit('this is not the file that the parent names')")
    study = load(tmp_path, CHILD)
    (one,) = study.cases("one")
    assert (study.config.name, study.config.overview) == ("study", ["one_regret"])
    assert (one.settings, one.seed_range, one.episodes) == ({"sigma": 4, "ridge": 3}, range(3), 7)
    assert one.point == {"family": "ties", "d": 3} and study.config.agents["formula"].arguments == {
        "epsilon": None
    }
    assert [grid.arguments for grid in study.config.experiments["three"].mdps] == [
        {"family": "lock", "d": 3, "horizon": 4, "instance": 5},
        {"family": "lock", "d": 4, "horizon": 4, "instance": 6},
        {"family": "riverswim", "horizon": 4},
    ]
    assert list(load(tmp_path, "extends: base/parent.yaml\nkeep: two").batches) == ["two"]


def test_a_users_agent_is_scored_as_the_published_ones_were():
    default, score = (read_config(PROJECT / "config" / f"{name}.yaml") for name in ("default", "score"))
    assert score["grid_defaults"] == default["grid_defaults"]
    for name, by_cost in (("scorecard_tuning", "confirm"), ("scorecard", "seeds")):
        del default["experiments"][name][by_cost]
        assert score["experiments"][name] == default["experiments"][name]


def test_a_crossed_grid_is_counted_before_it_is_built(tmp_path):
    values = list(range(1, 501))
    huge = CLEAN.replace(
        "rlsvi, sigma: 0.001", f"opt_rlsvi, sigma: {values}, alpha_upper: {values}, ridge: {values}"
    )
    with pytest.raises(ValueError, match="125,000,000 points"):
        load(tmp_path, huge.replace("[slow]", "[slow]\n    kind: tuning\n    crossed: true"))


def test_a_budget_outside_a_tuning_gives_a_grid_of_candidates(tmp_path):
    study = load(tmp_path, CLEAN.replace("[slow]", "[slow]\n    kind: settings_map\n    budget: 50"))
    assert len({case.settings["ridge"] for case in study.cases()}) == 50


def test_an_error_in_a_users_file_gives_its_line(tmp_path):
    (tmp_path / "mine.py").write_text("def family(**arguments):\n    return 1 / 0\n")
    with pytest.raises(ValueError, match=r"mine\.py, line 2: ZeroDivisionError"):
        load(tmp_path, CLEAN.replace("family: hard", "family: 'mine.py:family'"))


@pytest.mark.parametrize("name", ["config/default.yaml", "config/full.yaml", "examples/cartpole.yaml"])
def test_shipped_configs_tune_on_seeds_of_their_own(name):
    folders = [PROJECT / "examples"]
    config = with_grid_defaults(validate(read_config(PROJECT / name)), folders)
    for name, experiment in config.experiments.items():
        seeds = np.array(
            [
                (case.first_seed, case.seed_range.stop)
                for case in expand(config, name, plan_agents(config, name, folders), folders)
            ]
        )
        assert ((seeds >= FIRST_TUNING_SEED) == (experiment.kind == "tuning")).all()


@pytest.mark.parametrize("name", ["config/full.yaml", "config/quick.yaml", "examples/own.yaml"])
def test_a_shipped_config_plans(name, monkeypatch):
    """Only each experiment's last cases are built, as trying all of full.yaml's takes long."""

    def the_last(experiment, cases, notes):
        return batches_of(experiment, cases[-3:], notes)

    monkeypatch.setattr("optrlsvi.study.planner.batches_of", the_last)
    assert plan_configs([PROJECT / name]).runs() > 0


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("one_regrte", "did you mean 'one_regret'"),
        ("[idea, price]", "publish names 'price', which no experiment"),
    ],
)
def test_only_a_study_that_publishes_must_draw_what_it_names(names, words, tmp_path):
    study = load(tmp_path, f"{CLEAN}publish: {names}")
    assert not outline_of(study, publishes=False).publishes
    with pytest.raises(ValueError, match=words):
        outline_of(study, publishes=True)


def test_the_reference_names_every_key():
    reference = (PROJECT / "config" / "README.md").read_text()
    keys = {key for model in (Config, Experiment, MdpGrid, AgentEntry, Style) for key in model.model_fields}
    keys |= {*AGENT_TYPES, *measures(), *REDUCTIONS, "extends", "keep"}
    assert {key for key in keys if f"`{key}`" not in reference} == set()


def test_each_kind_is_described_on_one_page():
    general, papers = ((PROJECT / page).read_text() for page in ("config/README.md", "docs/questions.md"))
    for name, kind in kinds().items():
        is_general = kind.analyse.__module__.startswith("optrlsvi.analysis")
        assert (f"| `{name}` |" in general, f"| `{name}` |" in papers) == (is_general, not is_general), name


def child_of(tmp_path, base, child):
    (tmp_path / "base.yaml").write_text(base)
    (tmp_path / "child.yaml").write_text(f"extends: base.yaml\n{child}")
    return plan_configs([tmp_path / "child.yaml"]).cases()[0]


def test_null_drops_an_inherited_setting_or_argument_unless_it_is_a_value(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import dataclasses, optrlsvi as o\n@dataclasses.dataclass(frozen=True)\n"
        "class Mine(o.RLSVI):\n    cap: float | None = 5.0\n    width: float = 1.0\n"
    )
    base = """
    grid_defaults: {instance: 3, epsilon: 0.1, states: 4}
    agents: {A: {type: opt_rlsvi, sigma: 0.5, ridge: 2}, B: {type: "mine.py:Mine", cap: 2, width: 2}}
    experiments: {e: {agents: A, mdps: {family: smooth, d: 3, horizon: 2}}}
    """
    assert child_of(tmp_path, base, "agents: {A: {sigma: null}}").settings == {"ridge": 2}
    assert child_of(tmp_path, base, "agents: {A: {theory: true, sigma: null, ridge: null}}").settings == {}
    changed = "experiments: {e: {agents: B, settings: {B: {cap: null, width: null}}}}"
    assert child_of(tmp_path, base, changed).settings == {"cap": None}
    point = child_of(tmp_path, base, "grid_defaults: {instance: null, epsilon: null, states: null}").point
    assert point == {"family": "smooth", "states": None, "d": 3, "horizon": 2}
    with pytest.raises(ValueError, match="sigmaa is not a known key"):
        child_of(tmp_path, base, "agents: {A: {sigmaa: null}}")


def test_a_linked_config_finds_its_own_files_and_those_that_it_inherits(tmp_path):
    home = tmp_path / "home" / "project"
    home.mkdir(parents=True)
    for path, states in ((home / "inherited.npz", 2), (home / "own.npz", 3), (tmp_path / "inherited.npz", 4)):
        o.save_mdp(o.mdps.riverswim(states, 2), path)
    (home / "base.yaml").write_text("experiments: {first: {mdps: {file: inherited.npz}}}")
    (home / "long.yaml").write_text("extends: base.yaml\nexperiments: {second: {mdps: {file: own.npz}}}")
    (tmp_path / "link.yaml").symlink_to(home / "long.yaml")
    files = {case.source["file"] for case in plan_configs([tmp_path / "link.yaml"]).cases()}
    assert files == {str(home / "inherited.npz"), str(home / "own.npz")}


@pytest.mark.parametrize("parameter", ["episodes", "seeds=3", "mode=0"])
def test_a_familys_argument_with_a_reserved_name_is_refused_as_such(parameter, tmp_path):
    (tmp_path / "f.py").write_text(f"import optrlsvi as o\ndef make({parameter}): return o.mdps.riverswim()")
    name = parameter.partition("=")[0]
    with pytest.raises(ValueError, match=f"{name} is reserved"):
        child_of(tmp_path, f"experiments: {{e: {{mdps: {{family: 'f.py:make', {name}: 5}}}}}}", "")
