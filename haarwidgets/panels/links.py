"""The query of a link, which holds a tab and its state. docs/panels.md describes the format."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels.markup import copy_button
from haarwidgets.panels.traits import Partitions, Wholes, read_wholes

VERSION = "1"
_PACK_FROM = 1_500
_LONGEST = 15_000
_LONGEST_UNPACKED = 1_000_000
_SYMBOLIC = "symbolic"
_FOREIGN = ("token", "_xsrf", "redirects", "theme", "template", "voila-", "utm_", "fbclid", "gclid")
"""How the fields begin that servers and mail programs add to an address."""

# Only the browser knows the address by which it reached the server. The link is built from the path
# alone, so it never holds the token. Under JupyterHub it leads to the server of whoever opens it.
# A page that is no dashboard cannot open a link, so its links lead to the default dashboard.
_ADDRESS = r"""
const dashboard = document.body.dataset.voila && this.closest('.hw-explorer');
const hub = location.pathname.match(/^(.*?)\/user\/[^\/]+\/(.*)$/);
const page = hub ? `${location.origin}${hub[1]}/hub/user-redirect/${dashboard ? hub[2] : ''}`
  : dashboard ? location.origin + location.pathname : 'http://localhost:8866/';
const text = this.dataset.link = page + '?' + this.dataset.query;
"""


def write_query(tab: str, state: Mapping[str, Any]) -> str:
    """The query that restores `state` in `tab`."""
    fields = [("tab", tab)]
    for name, value in state.items():
        if isinstance(value, dict):
            fields += [(f"{name}.{key}", _written(item)) for key, item in value.items()]
        else:
            fields.append((name, _written(value)))
    query = urlencode(fields, quote_via=quote, safe=",", errors="replace")
    if _PACK_FROM < len(query) <= _LONGEST_UNPACKED:
        query = "z=" + base64.urlsafe_b64encode(zlib.compress(query.encode())).decode().rstrip("=")
    return f"{query}&v={VERSION}"


def link_button(query: str) -> str:
    """The HTML of "Copy link"."""
    if len(query) > _LONGEST:
        return '<span class="hw-note">Too large for a link</span>'
    return copy_button("Copy link", _ADDRESS, query=query)


def read_query(query: str) -> dict[str, str]:
    """The fields of a query, or of a whole link, without those that are not ours."""
    if query.startswith(("http://", "https://", "/", "?")):
        query = query.partition("?")[2]
    fields = _fields(query)
    if (version := fields.pop("v", VERSION)) != VERSION:
        raise HaarError(f"Its format is {shown(version)}, which may need a newer release of haarwidgets.")
    if "z" in fields:
        fields |= _fields(_unpacked(fields.pop("z")))
    return {name: text for name, text in fields.items() if not name.startswith(_FOREIGN)}


def read_state(fields: Mapping[str, str], owner: traitlets.HasTraits) -> tuple[dict[str, Any], list[str]]:
    """The whole state of `owner` by a link's fields, and a sentence on each field that had to be left out."""
    traits = owner.traits(state=True)
    state: dict[str, Any] = {}
    for name, declared in traits.items():
        state[name] = {} if isinstance(declared, traitlets.Dict) else declared.default()
    faults = []
    for field, text in fields.items():
        name, dot, key = field.partition(".")
        trait = traits.get(name)
        if trait is None or bool(dot) != isinstance(trait, traitlets.Dict):
            faults.append(f"There is no setting {shown(field)}.")
        elif dot:
            state[name][key] = text
        else:
            try:
                value = _read(trait, text)
                state[name] = value if value is None else trait.validate(owner, value)  # type: ignore[attr-defined]
            except (ValueError, KeyError, traitlets.TraitError):
                faults.append(f"{shown(text)} is not a value for {name}.")
    return state, faults


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(_written, value))
    if isinstance(value, int) and value.bit_length() > 64:  # Past every limit, and perhaps unprintable.
        return "huge"
    return _SYMBOLIC if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _read(trait: traitlets.TraitType, text: str) -> Any:
    if isinstance(trait, traitlets.Bool):
        return {"true": True, "false": False}[text]
    if isinstance(trait, traitlets.Int):
        if trait.allow_none and text in ("", _SYMBOLIC):
            return None
        (number,) = read_wholes(text)
        return number
    if isinstance(trait, Wholes):
        return read_wholes(text)
    if isinstance(trait, Partitions):
        return [read_wholes(part) for part in text.split(";") if part]
    return text


def _fields(query: str) -> dict[str, str]:
    if len(query) > _LONGEST_UNPACKED:
        raise HaarError("It is too long.")
    try:
        return dict(parse_qsl(query, keep_blank_values=True, errors="strict", max_num_fields=500))
    except ValueError:
        raise HaarError("It is garbled or cut short.") from None


def _unpacked(packed: str) -> str:
    try:
        reader = zlib.decompressobj()
        query = reader.decompress(base64.urlsafe_b64decode(packed + "=="), _LONGEST_UNPACKED).decode()
        if reader.eof:
            return query
    except (ValueError, zlib.error):
        pass
    raise HaarError("It is garbled or cut short.")
