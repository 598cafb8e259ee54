"""Users' words as LaTeX that needs no package, as far as there is any."""

import re
import string
import unicodedata

from pylatexenc.latexencode import unicode_to_latex

# Beyond ASCII, plain LaTeX has these. The tests compile them all.
PLAIN_LETTERS = frozenset(
    "".join(map(chr, [*range(0xA0, 0x17F), *range(0x391, 0x3A2), *range(0x3A3, 0x3CF)]))
    + "ϑϕϖϱϵ‖–—‘’“”†‡•…′″€ℓ←↑→↓↔↦⇐⇒⇔∀∂∃∆∇∈∉∏∑−∓∗∘√∝∞∧∨∩∪∫∼≃≈≠≡≤≥≪≫⊂⊆⊕⊗⊤⊥⋅⋆⌈⌉⌊⌋⟨⟩"
) - frozenset("«»ÐÞðþĄąĐđĘęĮįŉŊŋŲų¸")
_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0305": "bar",
}
_ACCENTS |= {"\u0306": "breve", "\u0307": "dot", "\u0308": "ddot", "\u030c": "check", "\u20d7": "vec"}
_SHIFTS = {"<super>": "^", "<sub>": "_"}
_LETTER = re.compile(f"(.)([{''.join(_ACCENTS)}]*)", re.DOTALL)


def _parts(letter: str) -> tuple[str, str]:
    """A raised or lowered letter, such as ᵀ, as ^ or _ and the ordinary one. Any other comes back alone."""
    shift = _SHIFTS.get(unicodedata.decomposition(letter).partition(" ")[0], "")
    return shift, unicodedata.normalize("NFKC", letter) if shift else letter


def _letter(found: re.Match[str]) -> str:
    shift, letter = _parts(found[1])
    latex = unicode_to_latex(letter, unknown_char_warning=False)
    if not shift and not found[2]:
        return latex
    latex = rf"\mbox{{\scriptsize {latex}}}" if shift else rf"\mbox{{{latex}}}"
    for mark in found[2]:
        latex = rf"\{_ACCENTS[mark]}{{{latex}}}"
    return rf"\ensuremath{{{{}}{shift}{{{latex}}}}}"


def _composed(words: str) -> str:
    """The words, with each accent joined to its letter, unless LaTeX has the two only apart."""

    def spelt(letter: str) -> str:
        apart = unicodedata.normalize("NFD", letter)
        is_apart = letter not in PLAIN_LETTERS and apart[0] in PLAIN_LETTERS | set(string.ascii_letters)
        return apart if is_apart and set(apart[1:]) <= set(_ACCENTS) else letter

    return "".join(map(spelt, unicodedata.normalize("NFC", words)))


def as_latex(*parts: str) -> str:
    """These parts as plain text, with commas between. A long name may break after any punctuation."""
    words = _composed(" ".join(", ".join(filter(None, parts)).split()))
    pieces = re.split(
        r"(?<=[_=:/])(?=[\w.]{4})", words.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    )
    return r"\allowbreak{}".join(_LETTER.sub(_letter, piece) for piece in pieces)


def note_on_letters(words: str) -> str:
    """One line if these words have letters that plain LaTeX may lack, and else nothing."""
    letters = {letter for found in _LETTER.finditer(_composed(words)) for letter in _parts(found[1])[1]}
    lacking = "".join(sorted(letter for letter in letters - PLAIN_LETTERS if not letter.isascii()))
    return lacking and f"plain LaTeX may lack {lacking}: load a package or a font that has them, or rename"
