"""`optrlsvi check`."""

from tabulate import tabulate

from optrlsvi.catalogue.problems import build_problem
from optrlsvi.cli.arguments import FeaturesOption, HorizonOption, MdpArgument, read_point
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.problem import Problem, coverage_of


def certificate_text(problem: Problem) -> str:
    """The problem's sizes and certificate, as a table."""
    rows = [("MDP", repr(problem))]
    found = problem.certificate
    units = problem.units
    if found:
        own = f" ({units.original(problem.optimal_value, problem.horizon):.10g} in its own units)"
        rows += [
            ("optimal value V*", f"{problem.optimal_value:.10g}" + own * (units != (0, 1))),
            (
                "epsilon ε",
                f"{found.epsilon:.3g} (rewards {found.reward_error:.3g}, "
                f"transitions {found.transition_error:.3g})",
            ),
            ("L_φ, L_ψ, L_r", f"{found.l_phi:.4g}, {found.l_psi:.4g}, {found.l_r:.4g}"),
            ("certified from", found.method),
        ]
    by_reward = ", so reward is the measure" * (problem.measure == "reward")
    rows.append(("Theorem 1", coverage_of(problem) + by_reward))
    rows += [("reward noise", str(problem.reward_noise))] * bool(problem.reward_noise)
    if isinstance(starts := getattr(problem, "starts", None), Adversary):
        rows.append(("first states", repr(starts)))
    rows += [("note", "".join(filter(str.isprintable, note))) for note in problem.notes]
    return tabulate(rows, tablefmt="plain", disable_numparse=True)


def check(mdp: MdpArgument, horizon: HorizonOption = None, features: FeaturesOption = None) -> None:
    """Show an MDP's certificate: how far it is from low rank, and whether the theorem covers it."""
    print(certificate_text(build_problem(read_point(mdp, horizon, features))))
