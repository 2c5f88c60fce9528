"""The colours of Okabe and Ito, which colour-blind readers can tell apart, and saving a figure."""

import logging
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from tadpole_gym.checks import choice
from tadpole_gym.files.atomic import PathLike, replacing

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#9A9A9A"

STILLS = (".png", ".svg", ".pdf")


def literal(text: str) -> str:
    """A user's text, kept from being read as a formula."""
    return text.replace("$", r"\$")


@cache
def _family_with(letter: str) -> str | None:
    """An installed font that has the letter, if there is one."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != "DejaVu Sans", font.name))
    usable = (font for font in fonts if "Last Resort" not in font.name and Path(font.fname).exists())
    return next((f.name for f in usable if font_manager.get_font(f.fname).get_char_index(ord(letter))), None)


@cache
def _say_that_fonts_lack_letters() -> None:
    logging.getLogger(__name__).warning("no installed font has some names' letters, so they show as □")


def find_fonts(figure: Figure) -> None:
    """Give every text the fonts that its letters need."""
    for text in figure.findobj(Text):
        families = {letter: _family_with(letter) for letter in text.get_text() if not letter.isascii()}
        if families:
            text.set_fontfamily(list(dict.fromkeys(["DejaVu Sans", *filter(None, families.values())])))
        if missing := {ord(letter): "□" for letter, family in families.items() if not family}:
            text.set_text(text.get_text().translate(missing))
            _say_that_fonts_lack_letters()


def save_figure(figure: Figure, path: PathLike, dpi: int = 200) -> None:
    """A PDF gets TrueType fonts, since the checkers of conferences reject Type 3."""
    choice(Path(path).suffix.lower(), "suffix for a figure", STILLS)
    find_fonts(figure)
    with replacing(path) as temporary, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(temporary, dpi=dpi)
