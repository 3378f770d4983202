"""What the SVG and HTML writers share. Users' text reaches either only through `escaped`."""

import re
from dataclasses import dataclass
from html import escape

from hdstore.text.tables import display_width, printable

FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
HEAD_COLOUR = "#2f74c0"
DIFFERENCE_COLOUR = "#d1571a"
LINE_COLOUR = "#8b93a1"
MARKED = f'class="marked" fill="{DIFFERENCE_COLOUR}"'  # the attributes of text that stands out

_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", printable(text)))


def text_width(text: str, size: float) -> float:
    """A generous guess, since the reader's font is unknown."""
    text = printable(text)
    wide = sum(char.isupper() or char in "mw%&@" for char in text)
    narrow = sum(char in "fijlrt.,:;'`-()" for char in text)
    return size * (0.62 * display_width(text) + 0.14 * wide - 0.22 * narrow)


def svg_text(x: float, y: float, text: str, attributes: str = "") -> str:
    """Centred on `x`, with its baseline at `y`."""
    return f'<text x="{x:.1f}" y="{y:.1f}"{attributes and " " + attributes}>{escaped(text)}</text>'


def svg_path(steps: str, colour: str, width: float = 1) -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    title: str
    shapes: str

    def svg(self) -> str:
        """Stands alone as a file, or inside a page, whose text colour it then takes."""
        width, height = round(self.width), round(self.height)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="14" '
            f'text-anchor="middle" fill="currentColor" stroke-linejoin="round">\n'
            f"<title>{escaped(self.title)}</title>\n{self.shapes}\n</svg>\n"
        )
