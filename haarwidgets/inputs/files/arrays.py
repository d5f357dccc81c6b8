"""Files of arrays: NumPy's, MATLAB's and Matrix Market. Nothing is ever unpickled."""

import io
import math
import re
import struct
import warnings
import zipfile
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.lib import format as npy

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files import mat_layout
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.packing import refusing_damage
from haarwidgets.inputs.files.variables import chosen
from haarwidgets.limits import check_limit

_MAT_NUMBERS = re.compile(r"double|single|logical|sparse|u?int\d+")
_MARKET_VALUES = {"pattern": [], "integer": [r"-?\d+"], "complex": [f"[-+]?{NUMERAL}"] * 2}


@dataclass
class Array:
    """Machine numbers with two axes, and what was doubtful in reading them."""

    numbers: np.ndarray
    doubts: list[str] = field(default_factory=list)


def npy_array(data: bytes) -> Array:
    """What `numpy.save` wrote. A vector is a column."""
    with refusing_damage(".npy file"):
        stream = io.BytesIO(data)
        shape, by_columns, dtype = _npy_header(stream)
        if dtype.kind not in "biufc":
            raise HaarError(
                "The .npy file holds Python objects, text or records, which are never loaded. "
                "Save an array of numbers: numpy.save(path, array.astype(complex))."
            )
        _check_shape(shape)
        if len(data) - stream.tell() > math.prod(shape) * dtype.itemsize:
            raise HaarError("The .npy file holds more than one array. Save the matrix alone.")
        numbers = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return Array(numbers.reshape((*shape, 1, 1)[:2], order="F" if by_columns else "C"))


def npz_array(archive: zipfile.ZipFile, data: bytes, variable: str | None) -> Array:
    """What `numpy.savez` or `scipy.sparse.save_npz` wrote."""
    headers = {name.removesuffix(".npy"): _npy_header(archive.open(name)) for name in archive.namelist()}
    if {"format", "shape", "data"} <= set(headers):
        from scipy.sparse import load_npz

        for name, (shape, _, dtype) in headers.items():
            if math.prod(shape) * dtype.itemsize > archive.getinfo(f"{name}.npy").file_size:
                raise zipfile.BadZipFile
        _check_shape(tuple(npy_array(archive.read("shape.npy")).numbers.ravel().tolist()))
        return Array(_filled_in(load_npz(io.BytesIO(data))))
    name, doubts = chosen(
        {name: math.prod(shape) > 1 and dtype.kind in "biufc" for name, (shape, _, dtype) in headers.items()},
        variable,
    )
    return Array(npy_array(archive.read(f"{name}.npy")).numbers, doubts)


def is_mat_4(data: bytes) -> bool:
    """MATLAB's format 4 has no mark. It begins with a type, two sizes, a flag and the length of a name."""
    if len(data) < 20:
        return False
    kind, _, _, is_complex, length = struct.unpack_from("<5I", data)
    return kind < 53 and is_complex < 2 and 0 < length < 65


def mat_array(data: bytes, variable: str | None) -> Array:
    """What MATLAB's `save` wrote, up to its format 7."""
    from scipy.io import loadmat, whosmat

    with refusing_damage(".mat file"), warnings.catch_warnings(action="error", category=UserWarning):
        if data.startswith(b"MATLAB"):
            mat_layout.check(data)
        listed = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(data))}
        numeric = {name for name, (_, kind) in listed.items() if _MAT_NUMBERS.fullmatch(kind)}
        name, doubts = chosen(
            {name: name in numeric and math.prod(shape) > 1 for name, (shape, _) in listed.items()}, variable
        )
        shape, kind = listed[name]
        if name not in numeric:
            raise HaarError(
                f"{shown(name)} is a {kind}, not numbers. Save the matrix as a variable of its own."
            )
        _check_shape(shape)
        return Array(_filled_in(loadmat(io.BytesIO(data), variable_names=[name])[name]), doubts)


def market_array(text: str) -> Array:
    """A Matrix Market file, dense or sparse."""
    from scipy.io import mminfo, mmread

    with refusing_damage("Matrix Market file"):
        lines = [line.strip() for line in text.strip().splitlines()]
        body = [line for line in lines if line and not line.startswith("%")]
        data = "\n".join([lines[0], *body, ""]).encode()
        rows, columns, count, layout, kind, symmetry = mminfo(io.BytesIO(data))
        _check_shape((rows, columns))
        # SciPy passes over the rest of a line, and so would read 1/2 or 1,5 as 1.
        indices = [r"\d+"] * 2 if layout == "coordinate" else []
        entry = re.compile(r"\s+".join(indices + _MARKET_VALUES.get(kind, [f"[-+]?{NUMERAL}"])))
        if faulty := next((line for line in body[1:] if not entry.fullmatch(line)), None):
            raise HaarError(
                f"{shown(faulty)} is no entry of a Matrix Market file of the type {kind}. Mend it."
            )
        if not indices and symmetry != "general":
            count = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
        if count != len(body) - 1 or (symmetry != "general" and rows != columns):
            raise ValueError
        matrix = mmread(io.BytesIO(data))
        if indices and len(set(zip(matrix.row.tolist(), matrix.col.tolist(), strict=True))) < matrix.nnz:
            raise HaarError(
                "The Matrix Market file gives an entry twice, or with its mirror image. Give it once."
            )
        return Array(_filled_in(matrix))


def _npy_header(stream: Any) -> tuple[tuple[int, ...], bool, np.dtype]:
    first_version = npy.read_magic(stream)[0] == 1
    return (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(stream)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) > 2:
        raise HaarError(f"The array has {len(shape)} axes, and a matrix has two. Reshape it before saving.")
    if min(shape, default=1) < 1:
        raise HaarError("There is no matrix here: the array is empty. Save one with entries.")
    check_limit("entries", math.prod(map(int, shape)), "The array has {} entries")


def _filled_in(matrix: Any) -> np.ndarray:
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # SciPy trusts the indices, and writes wherever they point.
    numbers = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return numbers.reshape(len(numbers), -1)
