"""LaTeX as MathML, which a browser draws by itself where the host has no typesetter for widgets."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

_ROW_GAP = re.compile(r"(?<=\\\\)\[[\d.]+ex\]")
"""latex2mathml would print the extra space after a row."""
_CLOSE_SET = set("|‖⟨⟩/")
"""Signs around which a browser leaves the room of an operator, and TeX none."""


@lru_cache(maxsize=1000)
def to_mathml(latex: str) -> str:
    """A `<math>` element. What cannot be converted is shown as its source."""
    try:
        root = convert_to_element(_ROW_GAP.sub("", latex).replace(r"\colon", r"{:}\,"))
    except Exception:  # The library's errors have no common base.
        return f"<math><mtext>{html.escape(latex)}</mtext></math>"
    root.attrib.clear()
    for element in root.iter():
        element.text = html.unescape(element.text or "")  # The library writes entities into the text.
        _adapt(element)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _adapt(element: Element) -> None:
    """Keep to MathML Core, which is all that Chromium draws."""
    text = element.text or ""
    if element.tag == "mo" and text.isalpha():
        element.attrib = {"lspace": "0", "rspace": "0.1em"}
    elif element.tag == "mo" and (text in _CLOSE_SET or text == ":"):
        element.attrib = {"stretchy": "false", **element.attrib, "lspace": "0", "rspace": "0"}
    elif element.tag == "mover" and html.unescape(element[1].text or "") == "―":
        element.tag, element.attrib = "mrow", {"class": "hw-overline"}
        del element[1]
    elif element.tag == "mtd":
        zero = len(element) == 1 and element[0].text == "0"
        element.attrib = {"class": "hw-zero"} if zero else {}
