"""The measures by the names that declare them."""

from haarwidgets.measures.circular import COE, CSE
from haarwidgets.measures.coincidences import Permutation, Phases
from haarwidgets.measures.gaussian import GOE, GSE, GUE, Ginibre, RealGinibre
from haarwidgets.measures.measure import Measure
from haarwidgets.measures.orthogonal import Orthogonal, RealIsometry, RealState
from haarwidgets.measures.qubits import Clifford, Pauli
from haarwidgets.measures.special import SO, SU
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.uniform import Uniform
from haarwidgets.measures.unitary import Isometry, State, Unitary
from haarwidgets.measures.wishart import Density, Wishart

_ALL: list[type[Measure]] = [
    Unitary,
    State,
    Isometry,
    Orthogonal,
    RealState,
    RealIsometry,
    Symplectic,
    SU,
    SO,
]
_ALL += [Clifford, Pauli, Permutation, Phases, COE, CSE]
_ALL += [Ginibre, RealGinibre, GUE, GOE, GSE, Wishart, Density, Uniform]
MEASURES = {measure.__name__: measure for measure in _ALL} | {"CUE": Unitary}
