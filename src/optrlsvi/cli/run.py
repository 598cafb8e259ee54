"""`optrlsvi run`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from tabulate import tabulate

from optrlsvi import checks
from optrlsvi.analysis.bootstrap import mean_draws, summarise
from optrlsvi.cli.arguments import HorizonOption, MdpArgument, read_agent, read_mdp
from optrlsvi.cli.check import certificate_text
from optrlsvi.engine.run import run_many
from optrlsvi.study import plugins
from optrlsvi.study.cases import at
from optrlsvi.study.schema import DEFAULT_AGENTS, FIRST_TUNING_SEED
from optrlsvi.study.yaml_file import parse_yaml

AGENT_HELP = (
    "Repeat for each agent: OPT-RLSVI, RLSVI, LSVI-UCB, epsilon_greedy or file.py:Class, with any settings, "
    "as in RLSVI,sigma=0.3. By default, the first three."
)


def run(
    mdp: MdpArgument,
    agents: Annotated[list[str] | None, typer.Option("--agent", "-a", help=AGENT_HELP)] = None,
    episodes: Annotated[str, typer.Option(metavar="K", help="Episodes in each run, such as 1e5.")] = "10000",
    seeds: Annotated[int, typer.Option(help="Runs of each agent.", min=1, max=FIRST_TUNING_SEED)] = 16,
    horizon: HorizonOption = None,
    output: Annotated[Path, typer.Option(help="The folder for regret.csv, .png and .pdf.")] = Path(
        "results/run"
    ),
) -> None:
    """Run some agents on one MDP, print their regret, and plot it."""
    # Slow to import, and the other commands need none of it.
    from optrlsvi.analysis.findings import Findings
    from optrlsvi.analysis.tables import write_csv
    from optrlsvi.plots import draw, save

    world, count = read_mdp(mdp, horizon), checks.whole_number("episodes", parse_yaml(episodes))
    built = {}
    for name in agents or DEFAULT_AGENTS:
        with at(f"agent {name}"):
            spec = read_agent(name)
            built[name] = spec.type, spec.build(world, count)
    output.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made should not cost a finished run
    print(certificate_text(world), end="\n\n", flush=True)

    findings, rows = Findings("run"), []
    for name, (agent_type, agent) in built.items():
        with at(f"agent {name}"), plugins.blamed(agent_type):
            results = run_many(world, agent, count, range(seeds), progress=name)
        regret = mean_draws(np.array([result.regret for result in results]), name)
        findings.curve(("regret", repr(world)), name, results[0].checkpoints, regret)
        write_csv(
            findings.curves[["agent", "x", "y", "ci_low", "ci_high"]].rename(
                columns={"x": "episode", "y": "regret"}
            ),
            output / "regret.csv",
        )
        mean, low, high = summarise(regret[:, -1])
        reward = np.mean([result.reward[-1] for result in results]) / count
        rows.append((name, f"{mean:.6g}", f"[{low:.6g}, {high:.6g}]", f"{reward:.4g}"))
    print(tabulate(rows, ["agent", "regret", "95% interval", "reward per episode"], disable_numparse=True))
    figure = draw(findings.curves, "regret")
    for suffix in ("png", "pdf"):
        save(figure, output / f"regret.{suffix}")
    print(f"\nWrote regret.csv, regret.png and regret.pdf in {output}")
