"""The measures by the names that declare them."""

from haarwidgets.measures.circular import COE, CSE
from haarwidgets.measures.gaussian import GOE, GUE, Ginibre, RealGinibre
from haarwidgets.measures.measure import Measure
from haarwidgets.measures.orthogonal import Orthogonal, RealState
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.unitary import Isometry, State, Unitary

_ALL: list[type[Measure]] = [Unitary, State, Isometry, Orthogonal, RealState, Symplectic, COE, CSE]
_ALL += [Ginibre, RealGinibre, GUE, GOE]
MEASURES = {measure.__name__: measure for measure in _ALL} | {"CUE": Unitary}
