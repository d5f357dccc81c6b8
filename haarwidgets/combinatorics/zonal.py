"""Zonal spherical functions, which are to pairings what characters are to permutations."""

from functools import lru_cache

from flint import fmpq, fmpq_mat

from haarwidgets.combinatorics.characters import character_column
from haarwidgets.combinatorics.partitions import Partition, centraliser_size, partitions


def zonal_column(coset_type: Partition) -> tuple[fmpq, ...]:
    """ω^λ on one coset type, for each λ in the order of `partitions`."""
    return _table(sum(coset_type))[coset_type]


@lru_cache(maxsize=16)
def _table(n: int) -> dict[Partition, tuple[fmpq, ...]]:
    """Orthogonalise the Schur functions from the bottom up, for ⟨p_μ, p_μ⟩ = 2^ℓ z_μ."""
    shapes = partitions(n)
    count = len(shapes)
    norms = [2 ** len(shape) * centraliser_size(shape) for shape in shapes]
    done: list[tuple[fmpq_mat, fmpq_mat]] = []
    rows = []
    for place in reversed(range(count)):
        schur = fmpq_mat(
            [[fmpq(character_column(shape)[place], centraliser_size(shape)) for shape in shapes]]
        )
        zonal = schur
        for earlier, dual in done:
            zonal = zonal - earlier * (schur * dual)[0, 0]
        values = [coefficient * norm for coefficient, norm in zip(zonal.entries(), norms, strict=True)]
        dual = fmpq_mat(count, 1, values)
        done.append((zonal, dual / (zonal * dual)[0, 0]))
        rows.append([value / values[-1] for value in values])
    return dict(zip(shapes, zip(*reversed(rows), strict=True), strict=True))
