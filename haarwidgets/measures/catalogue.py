"""The measures by the names that declare them."""

from haarwidgets.measures.circular import COE, CSE
from haarwidgets.measures.gaussian import GOE, GUE, Ginibre, RealGinibre
from haarwidgets.measures.measure import Measure
from haarwidgets.measures.orthogonal import Orthogonal, RealState
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.unitary import Isometry, State, Unitary

MEASURES: dict[str, type[Measure]] = {
    measure.__name__: measure
    for measure in (Unitary, State, Isometry, Orthogonal, RealState, Symplectic, COE, CSE)
    + (Ginibre, RealGinibre, GUE, GOE)
} | {"CUE": Unitary}
