"""Reads what a lecturer gives in place of a panel's examples or exercises."""

from collections.abc import Mapping
from typing import Any, TypeVar

from haarwidgets.errors import HaarError, shown

Entry = TypeVar("Entry", bound=tuple)


def entries_of(given: Any, standard: Mapping[str, Entry], noun: str) -> dict[str, Entry]:
    """By title, texts or dicts with the fields of the `standard` entries; or a list of titles of those."""
    if given is None:
        return dict(standard)
    if isinstance(given, list | tuple) and all(isinstance(title, str) for title in given):
        if unknown := [title for title in given if title not in standard]:
            raise HaarError(f"There is no {noun} {shown(unknown[0])}. There are: {'; '.join(standard)}.")
        return {title: standard[title] for title in given}
    try:
        own = dict(given)
    except (TypeError, ValueError):
        raise HaarError(f'Give the {noun}s as a dict by title, such as {{"A power": "U^2"}}.') from None
    kind = type(next(iter(standard.values())))
    return {str(title): _entry(kind, entry, f"The {noun} {shown(title)}") for title, entry in own.items()}


def _entry(kind: Any, entry: Any, what: str) -> Any:
    fields = {"expression": entry} if isinstance(entry, str) else entry
    if not isinstance(fields, Mapping) or "expression" not in fields or not set(fields) <= set(kind._fields):
        raise HaarError(f"{what} must be a text, or a dict with some of: {', '.join(kind._fields)}.")
    for key, value in fields.items():
        if kind.__annotations__[key] is str and value is not None and not isinstance(value, str):
            raise HaarError(f"{what} needs a text as its {key}, not {shown(value)}.")
    return kind(**{key: value for key, value in fields.items() if value is not None or key == "expression"})
