"""The user's text, escaped for plain pdflatex, and an estimate of its width."""

import unicodedata

_EM = 9.25  # points, in \small
_LONGEST_WORD = 36
_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "[": "{[}",  # after \\ it would start an argument, as would a star
    "*": "{*}",
    "\n": " ",
    "\N{NO-BREAK SPACE}": "~",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{HORIZONTAL ELLIPSIS}": r"\dots{}",
    "\N{SUPERSCRIPT PLUS SIGN}": "$^+$",
    "\N{SUPERSCRIPT TWO}": "$^2$",
    "\N{MINUS SIGN}": "$-$",
}
_LETTERS = dict(zip("ßøØłŁæÆœŒ", ["ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE"], strict=True))
_SIGNS = "†↑↓→\N{MULTIPLICATION SIGN}±≤≥≈∞·\N{MICRO SIGN}"
_COMMANDS = "dagger uparrow downarrow rightarrow times pm leq geq approx infty cdot mu"
_SPECIAL |= {letter: rf"\{name}{{}}" for letter, name in _LETTERS.items()}
_SPECIAL |= {sign: rf"$\{name}$" for sign, name in zip(_SIGNS, _COMMANDS.split(), strict=True)}
# LaTeX has no command for a Greek letter that looks like a Latin one.
_GREEK_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
)
_GREEK_SMALL = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_SPECIAL |= {
    chr(code): rf"$\{name}$" if name[1:] else name
    for first, names in ((0x391, _GREEK_CAPITALS), (0x3B1, _GREEK_SMALL))
    for code, name in enumerate(names.split(), start=first)
}
_SPECIAL |= {"\u03f5": r"$\epsilon$", "\u03d5": r"$\phi$"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def latex_text(text: str) -> str:
    """Escape text for LaTeX.

    A character for which pdflatex has no glyph is written as its Unicode code point.
    """

    def escape(character: str) -> str:
        if character in _SPECIAL or character.isascii():
            return _SPECIAL.get(character, character)
        letter, *marks = list(unicodedata.normalize("NFD", character))
        is_known = letter.isalpha() and (letter.isascii() or letter in _SPECIAL)
        if is_known and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{escape(letter)}}}"
        return f"{{[}}U+{ord(character):04X}]"

    written = "".join(map(escape, unicodedata.normalize("NFC", text)))
    return written.replace("--", "-{}-").replace("--", "-{}-")


def latex_paragraph(text: str) -> str:
    """Escape text for LaTeX, and allow line breaks inside words that are too long for a column."""

    def word(written: str) -> str:
        step = 8 if len(written) > _LONGEST_WORD else _LONGEST_WORD
        parts = (written[at : at + step] for at in range(0, len(written), step))
        return r"\allowbreak{}".join(map(latex_text, parts))

    return " ".join(map(word, unicodedata.normalize("NFC", text).split(" ")))


def text_width(text: str) -> float:
    """Estimate the width of the typeset text, in points.

    The estimate is a little more than Computer Modern needs, and that font is wider than Times.
    """

    def ems(character: str) -> float:
        if character in " \N{NO-BREAK SPACE}":
            return 0.33
        if not character.isascii():
            return 5.0 if "U+" in latex_text(character) else 0.5 if character in "↑↓†" else 0.8
        if character in "ijl.,:;'![]":
            return 0.3
        if character in "ftrs()-_I":
            return 0.4
        if character in "mwMW%&@#<>=+":
            return 1.03 if character in "MW" else 0.84
        return 0.78 if character.isupper() else 0.56 if character in "bdhknpquvxy" else 0.5

    return _EM * sum(map(ems, text))
