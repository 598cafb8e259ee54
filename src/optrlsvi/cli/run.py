"""`optrlsvi run`."""

from pathlib import Path

from optrlsvi.catalogue.problems import Subject
from optrlsvi.cli import results
from optrlsvi.cli.arguments import (
    AgentsOption,
    EpisodesOption,
    FeaturesOption,
    HorizonOption,
    LeapOption,
    MdpArgument,
    OutputOption,
    SeedsOption,
    read_agents,
    read_episodes,
    read_point,
)
from optrlsvi.cli.check import certificate_text
from optrlsvi.files.ownership import claimed
from optrlsvi.runs.runner import lone_case


def run(
    mdp: MdpArgument,
    agents: AgentsOption = None,
    episodes: EpisodesOption = "10000",
    seeds: SeedsOption = 16,
    horizon: HorizonOption = None,
    output: OutputOption = Path("results/run"),
    features: FeaturesOption = None,
    leap: LeapOption = 0.0,
) -> None:
    """Run some agents on one problem with the settings given, print their regret, and plot it."""
    subject = Subject.of(read_point(mdp, horizon, features))
    count = read_episodes(episodes, leap)
    specs = read_agents(agents, subject.problem, count, leap)
    with claimed(output, "run") as record:
        record.make_way(results.files_of(subject.problem.measure, output))
        print(certificate_text(subject.problem), end="\n\n", flush=True)
        asked = [lone_case(subject, name, spec, count, seeds, leap) for name, spec in specs.items()]
        cases = [results.play(subject, case, output) for case in asked]
        print(results.table(subject.problem, cases, "settings"))
        print(
            "These settings are not tuned, and others can reverse the order. "
            "To rank agents, use `optrlsvi compare`."
        )
        results.write(subject.problem, cases, record, output)
