"""Exact integrals over random matrices, with Jupyter panels for teaching and exploring them."""

import importlib
from typing import TYPE_CHECKING, Any

from haarwidgets.errors import HaarError, TooLargeError
from haarwidgets.functions import (
    binary_partition,
    character,
    class_size,
    conjugate_partition,
    cycle_type,
    integrate_indices,
    multinomial_beta,
    schur_at_one,
    weingarten,
    weingarten_table,
)
from haarwidgets.integration import draw, integrate, sample
from haarwidgets.limits import limits, progress
from haarwidgets.measures.circular import COE, CSE
from haarwidgets.measures.coincidences import Permutation, Phases
from haarwidgets.measures.gaussian import GOE, GSE, GUE, Ginibre, RealGinibre
from haarwidgets.measures.orthogonal import Orthogonal, RealIsometry, RealState
from haarwidgets.measures.qubits import Clifford, Pauli
from haarwidgets.measures.special import SO, SU
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.uniform import Uniform
from haarwidgets.measures.unitary import CUE, Isometry, State, Unitary
from haarwidgets.measures.wishart import Density, Wishart
from haarwidgets.results.result import Result

if TYPE_CHECKING:
    from haarwidgets.inputs.files import read_matrix
    from haarwidgets.panels import (
        ExercisePanel,
        Explorer,
        IntegralPanel,
        MonomialPanel,
        ShadowPanel,
        SpectrumPanel,
        WeingartenPanel,
    )
    from haarwidgets.shadows import shadow_moment

_ON_DEMAND = {"read_matrix": "inputs.files", "shadow_moment": "shadows"} | dict.fromkeys(
    [
        "ExercisePanel",
        "Explorer",
        "IntegralPanel",
        "MonomialPanel",
        "ShadowPanel",
        "SpectrumPanel",
        "WeingartenPanel",
    ],
    "panels",
)

__all__ = [
    "COE",
    "CSE",
    "CUE",
    "GOE",
    "GSE",
    "GUE",
    "SO",
    "SU",
    "Clifford",
    "Density",
    "ExercisePanel",
    "Explorer",
    "Ginibre",
    "HaarError",
    "IntegralPanel",
    "Isometry",
    "MonomialPanel",
    "Orthogonal",
    "Pauli",
    "Permutation",
    "Phases",
    "RealGinibre",
    "RealIsometry",
    "RealState",
    "Result",
    "ShadowPanel",
    "SpectrumPanel",
    "State",
    "Symplectic",
    "TooLargeError",
    "Uniform",
    "Unitary",
    "WeingartenPanel",
    "Wishart",
    "binary_partition",
    "character",
    "class_size",
    "conjugate_partition",
    "cycle_type",
    "draw",
    "integrate",
    "integrate_indices",
    "limits",
    "multinomial_beta",
    "progress",
    "read_matrix",
    "sample",
    "schur_at_one",
    "shadow_moment",
    "weingarten",
    "weingarten_table",
]


def __getattr__(name: str) -> Any:
    """Load the panels, and with them ipywidgets and matplotlib, only when one is asked for."""
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'haarwidgets' has no attribute {name!r}")
    return getattr(importlib.import_module(f"haarwidgets.{_ON_DEMAND[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
