"""Loads the JavaScript in panels/scripts/, for the `_esm` of an anywidget."""

import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r"^import \{.*\} from '\./([\w.]+)';\n", re.MULTILINE)


@cache
def script(name: str) -> str:
    """A JavaScript module, with those that it imports written into it.

    A widget's script travels as one text, and has no address that an import could be relative to.
    """
    included = set()

    def source(name: str) -> str:
        if name in included:
            return ""
        included.add(name)
        text = files("haarwidgets.panels").joinpath("scripts").joinpath(name).read_text(encoding="utf-8")
        return _IMPORT.sub(lambda match: source(match[1]), text)

    return source(name)
