"""Checks of arguments, each of which raises a one-line ValueError that names the field and how to fix it.

The modules beside them check sizes against the memory limit, and try users' code in a forked process.
"""

from optrlsvi.checks.arguments import (
    AgentError,
    flag,
    number,
    one_of,
    positive,
    schedule,
    suggestion,
    whole_number,
)

__all__ = ["AgentError", "flag", "number", "one_of", "positive", "schedule", "suggestion", "whole_number"]
