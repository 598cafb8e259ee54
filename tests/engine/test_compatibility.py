"""Every cell of the docs' table of agents and problems gives the right answer, or a refusal in one line."""

import re
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from users_agents import OPPO, Boltzmann, Ensemble, InNumPy, OwnLearner

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.catalogue.agents import STANDARD_AGENTS
from optrlsvi.engine.compiled import PYTHON_VARIABLE

EPISODES = 160


class Choice(gymnasium.Env):
    """One step, in which only action 1 pays."""

    observation_space = gymnasium.spaces.Discrete(1)
    action_space = gymnasium.spaces.Discrete(3)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}

    def step(self, action):
        return 0, float(action == 1), True, False, {}


def logistic(rng, k):
    arms = rng.uniform(-0.6, 0.6, (4, 3))
    return arms, np.tanh(arms @ [1.0, -1.0, 0.5])


ROTATED = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0].reshape(2, 2, 4)
SIGNS = mdps.Factors(
    np.array([[[0, 3**0.5], [0, 0], [0, 0], [0, 1]]]), 3**0.5 * np.array([[0.5, 0.3, -0.2, 0]])
)
# None of them has luck in its steps, so that reward and regret must add up to the optimum.
PROBLEMS = {
    "Listed MDP": o.MDP(ROTATED, [np.eye(2)] * 2, [[0.1, 0], [1, 0]], horizon=2, layout="SAS"),
    "Whole cube": mdps.CubeMDP(SIGNS),
    "Continuous states": mdps.SmoothMDP(3, 1, nodes=16),
    "Fixed arms": o.LinearBandit([-0.8, 0.6, -0.5], np.eye(3)),
    "Fresh arms": mdps.linear_bandit(3, 4, reward_noise=None),
    "Any means": o.Bandit(logistic),
    "Environment": o.Environment(Choice(), lambda state, action: np.eye(3)[action] * 0.8 + 0.1, 1),
    "Environment, one-hot": o.Environment(Choice(), None, 1),
}
AGENTS = {
    "OPT-RLSVI": o.OptRLSVI(0.2, 2.0, 0.1),
    "RLSVI": o.RLSVI(0.3, 0.1),
    "LSVI-UCB": o.LSVIUCB(0.4, 0.1),
    "ε-greedy": o.EpsilonGreedy(0.2, 0.1),
    "LSVI-PHE": o.LSVIPHE(0.2, 4, 0.1),
    "LMC-LSVI": o.LMCLSVI(0.4, 8, 0.1),
    "Uniform": o.Uniform(),
    "UC-MatrixRL": o.UCMatrixRL(0.5),
    "LSVI-UCB++": o.LSVIUCBPlusPlus(0.1),
    "Tabular RLSVI": o.TabularRLSVI(0.7),
    "UCBVI": o.UCBVI(0.3),
    "PSRL": o.PSRL(),
    "`CompiledAgent`": Ensemble(0.3, 8, 0.1),
    "`LinearAgent`": InNumPy(0.2, 4, 0.1),
    "`learner`": OwnLearner(),
    "`fill_policy`": Boltzmann(0.15),
    "OPPO": OPPO(0.5, 0.5, 0.1),
}


def documented():
    """What the table says of each agent on each problem."""
    page = (Path(__file__).parents[2] / "docs" / "library.md").read_text()
    lines = re.search(r"## Which agents run where\n.*?\n(\|.*?)\n\n", page, re.DOTALL)[1].splitlines()
    (_, *problems), _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return {
        (agent, problem): cell
        for names, *cells in rows
        for agent in AGENTS
        if re.search(rf"(^|, |a |\[){re.escape(agent)}($|[,\]])", names)
        for problem, cell in zip(problems, cells, strict=True)
    }


CELLS = documented()
LEAPS = {agent: CELLS[agent, "[Leaps](leaps.md)"] for agent in AGENTS}
TABLE = {key: cell for key, cell in CELLS.items() if "Leaps" not in key[1]}


def test_the_table_has_every_agent_and_problem():
    assert set(TABLE) == {(agent, problem) for agent in AGENTS for problem in PROBLEMS}
    assert set(STANDARD_AGENTS) <= set(AGENTS) and set(TABLE.values()) == {"yes", "no"}


def optimum(problem, result):
    """The best total reward, and how far the luck of the first states and of a drawn action may move ours."""
    if problem.form == "bandit":
        return result.trace.means.max(axis=1).sum(), 1e-9
    return EPISODES * problem.optimal_value, 8 if problem.form == "open" else 1e-9


@pytest.mark.parametrize(("name", "kind"), TABLE)
@pytest.mark.slow
def test_each_cell(name, kind, monkeypatch):
    agent, problem = AGENTS[name], PROBLEMS[kind]
    if kind != "Fresh arms":  # other tests compile for those forms
        monkeypatch.setenv(PYTHON_VARIABLE, "1")
    if TABLE[name, kind] == "no":
        with pytest.raises(
            ValueError, match=r"^[^\n]*(needs|tabular|fill_policy|keeps)[^\n]*: (give|use) [^\n]*$"
        ):
            o.run(problem, agent, EPISODES)
        return
    result = o.run(problem, agent, EPISODES, trace=problem.form == "bandit")
    if problem.measure == "reward":
        lost, at_random = EPISODES - result.reward[-1], EPISODES * 2 / 3
        assert np.isnan(result.regret).all()
    else:
        lost, at_random = result.regret[-1], mdps.uniform_regret(problem, [EPISODES])[0]
        best, luck = optimum(problem, result)
        luck = 8 if name in ("`fill_policy`", "OPPO") else luck
        assert lost + result.reward[-1] == pytest.approx(best, abs=luck)
    assert lost == pytest.approx(at_random, rel=0.2) if name == "Uniform" else lost < 0.5 * at_random


@pytest.mark.parametrize("kind", ["Listed MDP", "Whole cube", "Fixed arms"])
@pytest.mark.parametrize("name", AGENTS)
@pytest.mark.slow
def test_each_cell_of_leaps(name, kind, monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    agent, problem = AGENTS[name], PROBLEMS[kind]
    if LEAPS[name] != "yes":
        with pytest.raises(ValueError, match=r"^[^\n]*cannot leap, as[^\n]*leave out leap$"):
            o.run(problem, agent, EPISODES, leap=1)
    if LEAPS[name] == "if it says so":
        keeps_counts = Boltzmann(0.15) if name == "`fill_policy`" else o.RLSVI(0.3, 0.1)
        members = {"leaps": True, "start": lambda self, task: keeps_counts.start(task)}
        agent = type("Mine", (o.CompiledAgent,), members)()
    if LEAPS[name] != "no" and TABLE[name, kind] == "yes":
        lost = o.run(problem, agent, EPISODES, leap=0.3).regret[-1]
        at_random = mdps.uniform_regret(problem, [EPISODES])[0]
        assert lost == pytest.approx(at_random, rel=0.2) if name == "Uniform" else lost < 0.5 * at_random
