"""The widgets that panels are made of."""

from haarwidgets.panels.parts.basics import bind, button, choice, dispose, group, html, set_class, show
from haarwidgets.panels.parts.matrix_editor import MatrixEditor
from haarwidgets.panels.parts.size_control import SizeControl
from haarwidgets.panels.parts.views import ErrorView, Fold, View

__all__ = [
    "ErrorView",
    "Fold",
    "MatrixEditor",
    "SizeControl",
    "View",
    "bind",
    "button",
    "choice",
    "dispose",
    "group",
    "html",
    "set_class",
    "show",
]
