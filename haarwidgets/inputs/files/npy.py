"""NumPy's .npy files. Objects are refused by the header, so nothing is ever unpickled."""

import io
import math
import tokenize

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.rows import Row
from haarwidgets.limits import check_limit

MAGIC = b"\x93NUMPY"


def npy_rows(data: bytes) -> list[Row]:
    """The array's entries as the shortest decimals that identify them. A vector is a column."""
    import numpy as np
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    damaged = HaarError("The .npy file is damaged or cut short. Write it again with numpy.save.")
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0
        )
        shape, by_columns, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise damaged from None
    if dtype.kind not in "biufc":
        raise HaarError(
            "The .npy file holds Python objects, text or records, which are never loaded. "
            "Save an array of numbers: numpy.save(path, array.astype(complex))."
        )
    if len(shape) > 2:
        raise HaarError(f"The array has {len(shape)} axes, and a matrix has two. Reshape it before saving.")
    count = math.prod(shape)
    check_limit("entries", count, "The array has {} entries")
    if min(shape, default=0) < 0 or len(data) - stream.tell() < count * dtype.itemsize:
        raise damaged
    if len(data) - stream.tell() > count * dtype.itemsize:
        raise HaarError("The .npy file holds more than one array. Save the matrix alone.")
    if count == 0:
        return []
    array = np.frombuffer(data, dtype, count, stream.tell())
    array = array.reshape((*shape, 1, 1)[:2], order="F" if by_columns else "C")
    if dtype.kind == "b":
        array = array.astype(int)
    if dtype.kind == "c":
        return [Row(0, [f"{z.real!s}+{z.imag!s}j" for z in row]) for row in array]
    return [Row(0, [str(entry) for entry in row]) for row in array]
