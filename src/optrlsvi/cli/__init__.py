"""The `optrlsvi` command."""

import typer

from optrlsvi.checks.console import one_line_errors
from optrlsvi.cli.check import check
from optrlsvi.cli.compare import compare
from optrlsvi.cli.export import export
from optrlsvi.cli.replicate import KeepsSeparator, replicate
from optrlsvi.cli.report import report
from optrlsvi.cli.run import run
from optrlsvi.cli.score import score

app = typer.Typer(
    help="OPT-RLSVI and its peers on low-rank MDPs, with exact regret.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.command()(compare)
app.command()(score)
app.command()(check)
app.command(cls=KeepsSeparator, context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(
    replicate
)
app.command()(export)
app.command()(report)


def main() -> None:
    """The entry point."""
    with one_line_errors():
        app()
