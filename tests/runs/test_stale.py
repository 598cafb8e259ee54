"""After any edit, the same store gives what a new one gives, and with no edit it makes no new run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import AgentSpec, code_digest
from optrlsvi.catalogue.problems import Subject
from optrlsvi.files import PACKAGE
from optrlsvi.runs.evaluate import evaluate, stream_name

ARMS = {"family": "riverswim", "states": 2, "horizon": 1}  # action 0 pays 0.005, and action 1 nothing
AGENT = """
import functools, glob, os
from pathlib import Path
import numpy as np
import optrlsvi as o

HERE = Path(__file__).parent
{}

class Mine(o.LinearAgent):
    def q_function(self, fit, rng):
        action = int(arm())
        return lambda features: features[:, action::2].sum(axis=1)
"""


def write(name, text):
    return lambda folder, monkeypatch: (folder / name).write_text(text)


# How the agent finds its arm, and an edit that turns it from 0 to 1.
WAYS = {
    "at load": ("A = np.loadtxt(HERE / 'arm.txt')\narm = lambda: A", write("arm.txt", "1")),
    "in a run": ("arm = functools.cache(lambda: (HERE / 'arm.txt').read_text())", write("arm.txt", "1")),
    "from the working folder": ("arm = lambda: Path('arm.txt').read_text()", write("arm.txt", "1")),
    "a late import": ("def arm():\n    import helper\n    return helper.ARM", write("helper.py", "ARM = 1")),
    "an optional import": (
        "def arm():\n    try:\n        import extra\n    except ImportError:\n        return 0\n    return 1",
        write("extra.py", ""),
    ),
    "a file that appears": ("arm = lambda: (HERE / 'new.txt').exists()", write("new.txt", "")),
    "native code, in a run": (
        "import pyarrow\narm = lambda: pyarrow.OSFile('arm.txt').read()",
        write("arm.txt", "1"),
    ),
    "a listing": ("arm = lambda: len(glob.glob(f'{HERE}/*.dat'))", write("new.dat", "")),
    "a variable": (
        "arm = lambda: os.getenv('ARM', 0)",
        lambda folder, monkeypatch: monkeypatch.setenv("ARM", "1"),
    ),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "code").mkdir()
    monkeypatch.chdir(tmp_path / "code")
    Path("arm.txt").write_text("0")
    Path("helper.py").write_text("ARM = 0")
    return tmp_path / "code"


def played(folder, store):
    runs = evaluate(Subject.of(ARMS), AgentSpec(f"{folder}/mine.py:Mine", False, {}), 4, range(2), store)
    return runs.regret[:, -1].tolist(), runs.new_seconds > 0


@pytest.mark.parametrize("way", WAYS)
def test_whatever_an_agent_reads_decides_whether_its_runs_serve(way, folder, tmp_path, monkeypatch):
    code, edit = WAYS[way]
    Path("mine.py").write_text(AGENT.format(code))
    assert [played(folder, tmp_path / "runs") for _ in range(2)] == [([0, 0], True), ([0, 0], False)]
    edit(folder, monkeypatch)
    assert played(folder, tmp_path / "runs") == ([0.02, 0.02], True)


def test_runs_come_back_with_their_inputs_and_survive_a_move_but_no_copy_shares_them(folder, tmp_path):
    Path("mine.py").write_text(AGENT.format(WAYS["in a run"][0]))
    for arm, expected in (("0", ([0, 0], True)), ("1", ([0.02, 0.02], True)), ("0", ([0, 0], False))):
        Path("arm.txt").write_text(arm)
        assert played(folder, tmp_path / "runs") == expected
    other = shutil.copytree(folder, tmp_path / "other")
    (other / "arm.txt").write_text(" 1")
    assert played(other, tmp_path / "runs") == ([0.02, 0.02], True)
    assert played(folder.rename(tmp_path / "moved"), tmp_path / "runs") == ([0, 0], False)


SCRIPT = """
import sys
from pathlib import Path
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.runs.evaluate import evaluate

for name in sys.argv[1:]:
    spec = AgentSpec(f"{{Path.cwd()}}/{{name}}.py:Mine", False, {{}})
    runs = evaluate(Subject.of({}), spec, 4, [0], Path("../runs"))
    print(runs.regret[0, -1], runs.new_seconds > 0)
"""


@pytest.mark.slow
def test_a_new_process_notices_a_new_build_a_shared_module_and_what_native_code_read(folder, tmp_path):
    site, lab = tmp_path / "site-packages", tmp_path / "lab"
    (site / "tools-1.0.dist-info").mkdir(parents=True)
    lab.mkdir()
    native = "import pyarrow\nA = int(pyarrow.OSFile('arm.txt').read())\narm = lambda: A"
    agents = {
        "first": "from shared import arm",
        "second": "from shared import arm",
        "installed": "from tools import arm",
    }
    for name, code in (agents | {"native": native}).items():
        Path(f"{name}.py").write_text(AGENT.format(f"{code}  # {name}"))

    def call():
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (site, lab, PACKAGE.parent)))}
        command = [sys.executable, "-B", "-c", SCRIPT.format(ARMS), "native", "installed", "first", "second"]
        return subprocess.check_output(command, env=environment, text=True).splitlines()

    def install(arm):
        (site / "tools.py").write_text(f"def arm(): return {arm}")
        (site / "tools-1.0.dist-info/RECORD").write_text(f"tools.py,sha256={arm},20\n")

    install(0)
    (lab / "shared.py").write_text("def arm(): return 0")
    assert call() == ["0.0 True"] * 4
    (lab / "shared.py").write_text("def arm(): return 1")
    assert call() == ["0.0 False", "0.0 False", "0.02 True", "0.02 True"]
    install(1)
    Path("arm.txt").write_text("1")
    assert call()[:2] == ["0.02 True"] * 2


RARE = """
import numpy as np, optrlsvi as o
def make():
    def arms(rng):  # only about one seed in three ever meets the file
        return [[0.0], [float(np.loadtxt("arm.txt")) if rng.random() < 0.1 else 0.0]]
    return o.LinearBandit([1.0], arms)
"""


def test_an_edit_that_the_replayed_seed_does_not_meet_is_noticed_and_the_library_is_never_patched(
    folder, tmp_path
):
    unpatched = (
        f"import os\nassert repr((os.stat, type(os.environ))) == {repr((os.stat, type(os.environ)))!r}"
    )
    Path("rare.py").write_text(unpatched + RARE)

    def regrets(store):
        subject = Subject.of({"family": f"{folder}/rare.py:make"})
        return evaluate(subject, AgentSpec("uniform", False, {}), 2, range(32), store).regret[:, -1].tolist()

    regrets(tmp_path / "runs")
    Path("arm.txt").write_text("1")
    found = regrets(tmp_path / "runs")
    assert found[0] == 0 < max(found) and found == regrets(tmp_path / "new")


def test_runs_from_before_and_after_an_unseen_edit_are_never_mixed(folder, tmp_path, monkeypatch):
    Path("mine.py").write_text(AGENT.format(WAYS["a variable"][0]))
    spec = AgentSpec(f"{folder}/mine.py:Mine", False, {})
    evaluate(Subject.of(ARMS), spec, 4, range(2, 4), tmp_path)
    monkeypatch.setenv("ARM", "1")
    evaluate(Subject.of(ARMS), spec, 4, range(2), tmp_path)
    runs = evaluate(Subject.of(ARMS), spec, 4, range(4), tmp_path)
    assert runs.regret[:, -1].tolist() == [0.02] * 4 and runs.new_runs == 2


COMPILED = """
import collections, os, optrlsvi as o
IN_CODE = float(os.environ["IN_CODE"])
class State(collections.namedtuple("State", "sign")):
    def fit(self, t, values): pass
    def observe(self, t, step): pass
    def fill_q(self, t, rows, q):
        for row in rows.each(): q[row] = IN_CODE * self.sign[0] * row
class Mine(o.CompiledAgent):
    def start(self, task): return State(task.full(float(os.environ["IN_STATE"]), 1))
"""


@pytest.mark.slow
def test_a_compiled_agent_is_known_by_its_constants_and_its_first_state(folder, tmp_path, monkeypatch):
    Path("mine.py").write_text(COMPILED)
    found = []
    for in_code, in_state in ((1, -1), (1, -1), (1, 1), (-1, 1)):
        monkeypatch.setenv("IN_CODE", str(in_code))
        monkeypatch.setenv("IN_STATE", str(in_state))
        monkeypatch.setattr(plugins, "_plugins", {})  # as in a new process
        found.append(played(folder, tmp_path / "runs"))
    assert found == [([0, 0], True), ([0, 0], False), ([0.02, 0.02], True), ([0, 0], True)]


SHOP = """
import gymnasium, numpy as np

class Shop(gymnasium.Env):
    observation_space, action_space = gymnasium.spaces.Discrete(1), gymnasium.spaces.Discrete(2)
    def reset(self, *, seed=None, options=None):
        self.steps = 0 if seed is not None else self.steps
        return super().reset(seed=seed) or (0, {})
    def step(self, action):  # the file is first read long after any brief play
        self.steps += 1
        return 0, float(np.loadtxt("arm.txt")) if self.steps > 150 else 0.0, False, False, {}

gymnasium.registry["Shop-v0"] = gymnasium.envs.registration.EnvSpec("Shop-v0", Shop)
def features(state, action): return [1.0]
"""


def test_a_study_follows_an_environments_data_and_never_reuses_runs_that_do_not_repeat(folder, run_study):
    Path("shop.py").write_text(SHOP)
    shop = {"env": "Shop-v0", "features": "shop.py:features", "horizon": 1}

    def study(**more):
        content = {
            "episodes": 200,
            "seeds": 1,
            "experiments": {"e": {"agents": "Uniform", "mdps": shop | more}},
        }
        done, tables = run_study(content, folder)
        return tables.summary.reward[0], done.new_runs > 0

    assert [study(), study(reward_range=[0, 1], options={})] == [(0, True), (0, False)]
    Path("arm.txt").write_text("1")
    assert [study(), study(repeatable=False), study(repeatable=False)] == [(0.25, True)] * 3


def test_features_that_differ_at_each_load_are_seeded_or_refused(folder):
    point = {"env": "CartPole-v1", "features": f"{folder}/f.py:features", "horizon": 5}
    code = "import numpy as np\nW = {}.random(4)\ndef features(observation, action): return W * observation"
    Path("f.py").write_text(code.format("np.random"))
    assert Subject.of(point).problem.d == 4
    Path("f.py").write_text(code.format("np.random.default_rng()"))
    with pytest.raises(ValueError, match="each time its file is loaded: seed its generator"):
        Subject.of(point)


def test_a_users_problem_is_known_by_every_digit_and_by_its_units(folder):
    Path("f.py").write_text("import optrlsvi as o\ndef make(): return o.load_mdp('m.npz')")

    def identities(rating, high):
        features = [[[2e6, 0], [2e6, rating]]]
        o.save_mdp(o.MDP(features, np.ones((1, 2, 1)), [[0, 1]], horizon=1, reward_range=(0, high)), "m.npz")
        return [Subject.of(point).content for point in ({"family": f"{folder}/f.py:make"}, {"file": "m.npz"})]

    assert identities(0, 1) == identities(0, 1)
    assert len({*identities(0, 1), *identities(1e-3, 1), *identities(0, 10)}) == 6


def test_a_stream_depends_on_the_settings_and_not_on_which_are_the_defaults():
    def stream(**settings):
        return stream_name(Subject.of(ARMS), AgentSpec("rlsvi", False, settings))

    # These are the names from when 0.5 was the default.
    assert stream(sigma=0.5) == "1dfaa9ccb926f027de11"
    assert stream() == stream(sigma=1.5, ridge=1) == "1d1d1092241aa2072fa8"


def test_an_agent_of_ours_is_known_by_its_own_file_and_by_those_of_agents_that_it_imports(monkeypatch):
    monkeypatch.setattr("optrlsvi.catalogue.agents._our_code", lambda *files: set(files))
    assert code_digest("half_default") == {"agents/half_default.py", "agents/opt_rlsvi.py"}
    assert code_digest("rlsvi") == {"agents/rlsvi.py"}
