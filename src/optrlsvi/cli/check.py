"""`optrlsvi check`."""

from tabulate import tabulate

from optrlsvi.cli.arguments import HorizonOption, MdpArgument, read_mdp
from optrlsvi.mdps import MDP, SmoothMDP


def certificate_text(mdp: MDP | SmoothMDP) -> str:
    found = mdp.certificate
    parts = f"rewards {found.reward_error:.3g}, transitions {found.transition_error:.3g}"
    rows = [
        ("MDP", repr(mdp)),
        ("optimal value V*", f"{mdp.optimal_value:.10g}"),
        ("epsilon ε", f"{found.epsilon:.3g} ({parts})"),
        ("L_φ, L_ψ, L_r", f"{found.l_phi:.4g}, {found.l_psi:.4g}, {found.l_r:.4g}"),
        ("certified from", found.method),
        ("Theorem 1", found.coverage(mdp.horizon)),
        *(("note", "".join(filter(str.isprintable, note))) for note in getattr(mdp, "notes", ())),
    ]
    return tabulate(rows, tablefmt="plain", disable_numparse=True)


def check(mdp: MdpArgument, horizon: HorizonOption = None) -> None:
    """Show an MDP's certificate: how far it is from low rank, and whether the theorem covers it."""
    print(certificate_text(read_mdp(mdp, horizon)))
