"""The widgets that panels are made of."""

from haarwidgets.panels.parts.basics import (
    Flag,
    bind,
    button,
    choice,
    dispose,
    group,
    html,
    mark_field,
    samples_menu,
    set_class,
    show,
)
from haarwidgets.panels.parts.cards import Cards
from haarwidgets.panels.parts.editor import Editor
from haarwidgets.panels.parts.history import History
from haarwidgets.panels.parts.matrix_editor import MatrixEditor
from haarwidgets.panels.parts.size_control import RangeControl, SizeControl
from haarwidgets.panels.parts.views import ErrorView, Fold, View

__all__ = [
    "Cards",
    "Editor",
    "ErrorView",
    "Flag",
    "Fold",
    "History",
    "MatrixEditor",
    "RangeControl",
    "SizeControl",
    "View",
    "bind",
    "button",
    "choice",
    "dispose",
    "group",
    "html",
    "mark_field",
    "samples_menu",
    "set_class",
    "show",
]
