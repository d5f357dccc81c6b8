"""A check of a .mat file before SciPy reads it, which would unpack any amount, and crash on a wrong type."""

import struct
from collections.abc import Iterator

from haarwidgets.inputs.files.packing import inflated

_HEADER = 128
_COMPRESSED = 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_SPARSE_CLASS, _DENSE_CLASSES = 5, range(6, 16)
_CLASS_BITS, _COMPLEX_BIT = 0xFF, 0x800


def check(data: bytes) -> None:
    """Refuses a file that unpacks to too much. For a damaged array, it raises a ValueError."""
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    unpacked = 0
    for kind, variable in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            content = inflated(bytes(variable), unpacked)
            unpacked += len(content)
            _, variable = next(_elements(memoryview(content), order))
        parts = _elements(variable, order)
        (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
        if flags & _CLASS_BITS in (_SPARSE_CLASS, *_DENSE_CLASSES):
            # The sizes, the name, two lists of indices if it is sparse, and the real and imaginary parts.
            due = (5 if flags & _CLASS_BITS == _SPARSE_CLASS else 3) + (1 if flags & _COMPLEX_BIT else 0)
            kinds = [kind for kind, _ in parts]
            if len(kinds) < due or not _PLAIN_TYPES.issuperset(kinds):
                raise ValueError("An array lacks a part, or has one of an unknown type.")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element. All but compressed ones are padded to eight bytes."""
    position = 0
    while position < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # A short element packs its type, its length and its bytes into eight bytes.
            yield kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)]
            position += 8
        else:
            yield kind, data[position + 8 : position + 8 + length]
            position += 8 + length + (0 if kind == _COMPRESSED else -length % 8)
