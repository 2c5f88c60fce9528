"""What all figures share: their colours, their fonts, and how they are saved."""

import logging
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from tadpole_gym.checks import choice
from tadpole_gym.files.atomic import PathLike, replacing

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"

INK = "#222222"
GREY = "#9A9A9A"

STILLS = (".png", ".svg", ".pdf")
"""The suffixes of the files that `save_figure` writes."""

_USUAL_FONT = "DejaVu Sans"
_TRUETYPE = 42  # PostScript's font type for TrueType


def literal(text: str) -> str:
    """A user's text with each $ escaped, so that Matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


@cache
def _family_with(letter: str) -> str | None:
    """An installed font that has the letter, if there is one."""
    # The usual font sorts first. "Last Resort" has a placeholder for every letter, so it does not count.
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != _USUAL_FONT, font.name))
    for font in fonts:
        if "Last Resort" in font.name or not Path(font.fname).exists():
            continue
        if font_manager.get_font(font.fname).get_char_index(ord(letter)):
            return font.name
    return None


@cache
def _warn_once_of_missing_letters() -> None:
    logging.getLogger(__name__).warning("no installed font has some names' letters, so they show as □")


def find_fonts(figure: Figure) -> None:
    """Give every text the fonts that its letters need."""
    for text in figure.findobj(Text):
        families = {letter: _family_with(letter) for letter in text.get_text() if not letter.isascii()}
        if not families:
            continue
        found = [family for family in families.values() if family]
        text.set_fontfamily(list(dict.fromkeys([_USUAL_FONT, *found])))

        missing = {ord(letter): "□" for letter, family in families.items() if not family}
        if missing:
            text.set_text(text.get_text().translate(missing))
            _warn_once_of_missing_letters()


def save_figure(figure: Figure, path: PathLike, dpi: int = 200) -> None:
    """Write a PNG, SVG or PDF. A PDF gets TrueType fonts, since the checkers of conferences reject Type 3."""
    choice(Path(path).suffix.lower(), "suffix for a figure", STILLS)
    find_fonts(figure)
    with replacing(path) as temporary, matplotlib.rc_context({"pdf.fonttype": _TRUETYPE}):
        figure.savefig(temporary, dpi=dpi)
