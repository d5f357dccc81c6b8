"""Average over a group on qubits by putting each element in its boxes, at degrees where it is no design."""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.diagrams.boxes import FixedBox, RandomBox
from haarwidgets.engines.diagrams.linking import degrees
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.normalising import Combination, Normaliser, Term, added
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import checkpoint
from haarwidgets.measures.qubits import Design
from haarwidgets.model.tree import Fixed, Random

_MOST_ELEMENTS, _FEW_ELEMENTS = 12_000, 300


def with_elements_listed(normaliser: Normaliser, term: Term, coefficient: Poly) -> Combination:
    """A term whose phases cancel, as a mean over such groups.

    That is done only where the entry engine is of no use: beside a symbolic size or, for a small group,
    beside other random objects.
    """
    counts = degrees(normaliser.table, term.pieces)
    most = _MOST_ELEMENTS if normaliser.ring.sizes else _FEW_ELEMENTS if len(counts) > 1 else 0
    for variable, (pairs, _) in counts.items():
        measure, size = variable.measure, normaliser.scalars.size_of(variable)
        if (
            isinstance(measure, Design)
            and pairs > measure.highest_order
            and size
            and measure.count(size) <= most
        ):
            share = coefficient.scaled(fmpq(1, int(measure.count(size))))
            mean = added(
                normaliser.normalise(
                    _with_element(Graph(normaliser.table, *term.pieces), variable, own), share
                )
                for own in _elements(variable, measure, size)
            )
            return added(with_elements_listed(normaliser, *pair) for pair in mean.items())
    return {term: coefficient}


def _elements(variable: Random, measure: Design, size: int) -> Iterator[Fixed]:
    cells = [measure.values(size, *cell) for cell in np.ndindex(size, size)]
    values, places = np.unique([real + 1j * imaginary for real, imaginary, _ in cells], return_inverse=True)
    entries = np.array([(int(z.real) + sp.I * int(z.imag)) / cells[0].denominator for z in values])
    matrices = places.reshape(size, size, -1).transpose(2, 0, 1)
    for done, matrix in enumerate(matrices):
        checkpoint(f"Summing over the values of {variable.name}", done, len(matrices))
        yield Fixed(variable.rows, variable.columns, "", Expressions(entries, matrix))


def _with_element(graph: Graph, variable: Random, element: Fixed) -> Graph:
    for place in graph.places():
        if isinstance(box := graph.box(place), RandomBox) and box.variable is variable:
            graph.numbers[place] = graph.table.box(FixedBox(box.rows, box.columns, element, box.conjugated))
    return graph
