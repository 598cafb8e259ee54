"""Compile a document with LaTeX."""

import subprocess
from shutil import which

import pytest


def compile_latex(document, folder):
    """It must come out with nothing over the margin or the page. Call this last, as it may skip the test."""
    if not which("pdflatex"):
        pytest.skip("pdflatex is not installed, so this test's LaTeX was not compiled")
    (folder / "document.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "document"]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout[-1000:]
    assert b"Overfull" not in done.stdout and b"Float too large" not in done.stdout
