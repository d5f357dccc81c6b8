"""The query of a link, which holds a tab and its state. docs/using.md describes the format."""

import base64
import json
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels.traits import Partitions, Wholes, read_wholes

VERSION = "1"
_PACK_FROM = 1_500
_LONGEST = 15_000
_LONGEST_UNPACKED = 1_000_000
_SYMBOLIC = "symbolic"
_FOREIGN = ("token", "_xsrf", "redirects", "theme", "template", "voila-", "utm_", "fbclid", "gclid")
"""How the fields begin that servers and mail programs add to an address."""

_OF_A_TAB = re.compile(r"(@?)(\w+):(.+)", re.DOTALL)
"""`shadow:d` is a field of another tab, and `@shadow:matrix` one whose value the browser stores."""
_COLLECTIONS = (traitlets.List, traitlets.Set, traitlets.Tuple)

StoredField = tuple[str, str, str]
"""A tab, the name of a field, and the digest of its value."""


def fields_of(state: Mapping[str, Any]) -> dict[str, str]:
    """A panel's state as the fields of a link."""
    fields: dict[str, str] = {}
    for name, value in state.items():
        if isinstance(value, dict):
            fields |= {f"{name}.{key}": _written(item) for key, item in value.items()}
        else:
            fields[name] = _written(value)
    return fields


def write_query(tab: str, state: Mapping[str, Any]) -> str:
    """The query that restores `state` in `tab`; empty if it would be too long for a server."""
    fields = fields_of(state)
    if sum(map(len, fields.values())) > _LONGEST_UNPACKED:
        return ""
    query = write_address(tab, {tab: fields})
    return query if len(query) <= _LONGEST else ""


def write_address(
    tab: str, states: Mapping[str, Mapping[str, str]], stored: Iterable[StoredField] = ()
) -> str:
    """The query that shows `tab`, and restores the fields of several tabs."""
    fields = [("tab", tab)]
    for name, state in states.items():
        fields += [(field if name == tab else f"{name}:{field}", text) for field, text in state.items()]
    query = _encoded(fields)
    if _PACK_FROM < len(query) <= _LONGEST_UNPACKED:
        query = "z=" + base64.urlsafe_b64encode(zlib.compress(query.encode())).decode().rstrip("=")
    digests = [(f"@{name}:{field}", digest) for name, field, digest in stored]  # The browser reads these.
    return f"{query}&{_encoded([*digests, ('v', VERSION)])}"


def read_query(query: str) -> dict[str, str]:
    """The fields of a query, or of a whole link, without those that are not ours."""
    if query.startswith(("http://", "https://", "/", "?")):
        query = query.partition("?")[2]
    fields = _fields(query.strip().removesuffix("."))  # A link is often copied with the end of its sentence.
    if (version := fields.pop("v", VERSION).partition("#")[0].rstrip(".,;:!?)]>'\"")) != VERSION:
        raise HaarError(f"Its format is {shown(version)}, which may need a newer release of haarwidgets.")
    if "z" in fields:
        fields = _fields(_unpacked(fields.pop("z"))) | fields
    return {name: text for name, text in fields.items() if not name.startswith(_FOREIGN)}


def foreign_names(query: str) -> list[str]:
    """The names of the fields that `read_query` leaves out."""
    return [name for name in _fields(query) if name.startswith(_FOREIGN)]


def is_known(field: str, owner: traitlets.HasTraits) -> bool:
    """Whether a field means anything in a link to the panel `owner`."""
    return field.partition(".")[0] in ("tab", *owner.trait_names(state=True)) or bool(_OF_A_TAB.match(field))


def by_tab(fields: Mapping[str, str], tab: str) -> dict[str, dict[str, str]]:
    """The fields of each tab in a link to `tab`, but for those that the browser stores."""
    tabs: dict[str, dict[str, str]] = defaultdict(dict)
    for field, text in fields.items():
        if match := _OF_A_TAB.match(field):
            if not match[1]:
                tabs[match[2]][match[3]] = text
        elif field != "tab":
            tabs[tab][field] = text
    return tabs


def stored_fields(fields: Mapping[str, str]) -> Iterator[StoredField]:
    """The fields whose values the browser stores."""
    for field, digest in fields.items():
        if (match := _OF_A_TAB.match(field)) and match[1]:
            yield match[2], match[3], digest


def read_state(
    fields: Mapping[str, str], owner: traitlets.HasTraits, *, whole: bool = True
) -> tuple[dict[str, Any], list[str]]:
    """The state of `owner` by a link's fields, and a sentence on each field that had to be left out.

    What the fields do not mention takes its default if they are the `whole` state, or else stays as it is.
    """
    traits = owner.traits(state=True)
    state: dict[str, Any] = {}
    for name, declared in traits.items():
        if isinstance(declared, traitlets.Dict):
            state[name] = {} if whole else dict(getattr(owner, name))
        else:
            state[name] = owner.trait_defaults(name) if whole else getattr(owner, name)
    faults = []
    for field, text in fields.items():
        name, dot, key = field.partition(".")
        trait = traits.get(name)
        if trait is None or bool(dot) != isinstance(trait, traitlets.Dict):
            faults.append(f"There is no setting {shown(field)}.")
            continue
        try:
            if dot:
                item = getattr(trait, "_value_trait", None)
                state[name][key] = _read(item, owner, text) if item else text
            else:
                state[name] = _read(trait, owner, text)
        except (ValueError, KeyError, TypeError, RecursionError, traitlets.TraitError):
            faults.append(f"{shown(text)} is not a value for {field}.")
    return state, faults


def notice(faults: list[str]) -> str:
    """What a page says of the fields that it left out; empty if there are none."""
    return " ".join(["Part of this link was left out.", *faults[:3]]) if faults else ""


def refusal(error: HaarError) -> str:
    """What a page says of a link that it cannot read at all."""
    return f"This link could not be opened. {error.message}"


def _written(value: Any) -> str:
    if isinstance(value, list | set):
        return json.dumps(sorted(value) if isinstance(value, set) else value, ensure_ascii=False)
    if isinstance(value, tuple):
        if any(isinstance(item, str | float) for item in value):
            return _written(list(value))
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(_written, value))
    if isinstance(value, int) and value.bit_length() > 64:  # Past every limit, and perhaps unprintable.
        return "huge"
    return _SYMBOLIC if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _read(trait: Any, owner: traitlets.HasTraits, text: str) -> Any:
    if trait.allow_none and (text == _SYMBOLIC or (isinstance(trait, traitlets.Int) and not text.strip())):
        return None
    return trait.validate(owner, _parsed(trait, text))


def _parsed(trait: traitlets.TraitType, text: str) -> Any:
    if isinstance(trait, traitlets.Bool):
        return {"true": True, "false": False}[text]
    if isinstance(trait, traitlets.Int):
        (number,) = read_wholes(text)
        return number
    if isinstance(trait, traitlets.Float):
        return float(text)
    if isinstance(trait, traitlets.Enum):
        return {_written(value): value for value in trait.values or ()}[text]
    if isinstance(trait, _COLLECTIONS):
        return json.loads(text) if text.startswith("[") else read_wholes(text)
    if isinstance(trait, Wholes):
        return read_wholes(text)
    if isinstance(trait, Partitions):
        return [read_wholes(part) for part in text.split(";") if part]
    return text


def _encoded(fields: list[tuple[str, str]]) -> str:
    return urlencode(fields, quote_via=quote, safe=",:@", errors="replace")


def _fields(query: str) -> dict[str, str]:
    if len(query) > _LONGEST_UNPACKED:
        raise HaarError("It is too long.")
    try:
        return dict(parse_qsl(query, keep_blank_values=True, errors="strict", max_num_fields=2000))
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
