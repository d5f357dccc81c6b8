"""Draws a matrix expression, and finds its eigenvalues and where they lie."""

import time
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from haarwidgets.errors import HaarError, Reading
from haarwidgets.integration import draw_batches
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.problem import Problem
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.stand_ins import Completion, completed
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of
from haarwidgets.results.printing.text import text

SEED = 1
ROUND_OFF = 1e-8
"""Eigenvalues that differ by less than this share of the largest one count as equal."""

_SIZES = (100, 64, 50, 32, 20, 16, 10, 8, 6, 4, 3, 2)
_USUAL_ROWS = 100
_FIRST_PICTURE_SECONDS = 0.4


class Place(Enum):
    LINE = "real line"
    IMAGINARY = "imaginary axis"
    CIRCLE = "circle"
    PLANE = "plane"


class Spectrum(NamedTuple):
    completion: Completion
    eigenvalues: np.ndarray
    """One row a draw, ascending by `positions`."""
    place: Place
    sensitive: bool
    """Whether round-off alone moves the eigenvalues visibly, as it does those of a Jordan block."""
    complete: bool

    @property
    def positions(self) -> np.ndarray:
        """One real number for each eigenvalue: its place on its line, its angle, or else its modulus."""
        return _positions(self.eigenvalues, self.place)


def spectrum_of(setting: Setting, samples: int | None) -> Spectrum:
    """Without a number of `samples`, enough for a smooth picture."""
    *_, last = growing_spectrum(setting, samples)
    return last


def growing_spectrum(setting: Setting, samples: int | None) -> Iterator[Spectrum]:
    """The spectrum of the draws so far, at growing intervals of time, and at last that of all."""
    if kept := _finished(setting, samples):
        yield kept[0]
        return
    if not setting.expression.strip():
        raise HaarError("There is no matrix yet. Write one, such as U + U†.")
    _check_square(problem_of(bind(setting)))
    completion = _with_numbers(setting)
    rows = int(problem_of(completion.bound).root.shape[0])
    count = max(2, min(8_000 // rows, 1_600_000 // rows**2)) if samples is None else samples
    check_limit("entries", count * rows, "These samples have {} eigenvalues", "Take fewer.", times=2)
    found: list[np.ndarray] = []
    begun, due = time.monotonic(), _FIRST_PICTURE_SECONDS
    done, step = 0, max(1, 2_000_000 // rows**3)
    for batch in draw_batches(setting.expression, samples=count, seed=SEED, **completion.bound.names):
        for start in range(0, len(batch), step):
            checkpoint("Finding eigenvalues", done, count)
            matrices = batch[start : start + step].reshape(-1, rows, rows)
            found.append(_eigenvalues(matrices))
            done += len(matrices)
            if 1 < done < 0.7 * count and (elapsed := time.monotonic() - begun) > due:
                due = 2 * elapsed + 1
                yield _spectrum(completion, found, matrices[-1], complete=False)
    kept.append(_spectrum(completion, found, matrices[-1], complete=True))
    yield kept[0]


@cached(2)
def _finished(setting: Setting, samples: int | None) -> list[Spectrum]:
    """The place where a complete spectrum is kept for the other jobs."""
    return []


def _spectrum(completion: Completion, found: list[np.ndarray], last: np.ndarray, complete: bool) -> Spectrum:
    eigenvalues = np.concatenate(found)
    place = _place(eigenvalues)
    eigenvalues = eigenvalues.real if place is Place.LINE else eigenvalues.astype(complex)
    ascending = np.take_along_axis(eigenvalues, _positions(eigenvalues, place).argsort(), axis=1)
    return Spectrum(completion, ascending, place, complete and _is_sensitive(last), complete)


def _check_square(problem: Problem) -> None:
    rows, columns = problem.root.shape
    if problem.root.scalar:
        raise HaarError(
            "This is a number, and a spectrum needs a square matrix. "
            "The tab Integrals shows the distribution of a number."
        )
    if isinstance(problem.root, tree.Average) and not problem.root.random:
        raise HaarError("This is an average, and the same in every draw. Write only the matrix under it.")
    if rows != columns and (rows * columns).is_number:
        before, body = around_integrand(problem.text)
        body = body if body.isalnum() else f"({body})"
        error = HaarError(f"This matrix is {text(rows)}×{text(columns)}. Only a square one has eigenvalues.")
        error.readings = (Reading("Its squared singular values", f"{before}{body}† {body}"),)
        raise error


def _with_numbers(setting: Setting) -> Completion:
    """Sizes that are left open get the largest value that keeps the matrices quick to draw."""
    problem = problem_of(bind(setting))
    names = [name for name in problem.scalars if problem.meanings[name].role is Role.SIZE]
    for size in _SIZES if names else ():
        sizes = dict.fromkeys(names, str(size))
        sized = setting._replace(
            d=size if "d" in sizes else setting.d, values=(*setting.values, *sizes.items())
        )
        try:
            bound = bind(sized._replace(matrices=()))
            if size > _SIZES[-1] and _most_rows(bound) > 2 * _USUAL_ROWS:
                continue
            completion = completed(sized)
        except HaarError:
            continue
        completion = completion._replace(values=sizes | completion.values)
        break
    else:
        completion = completed(setting)
    _check_square(problem_of(completion.bound))
    return completion


def _most_rows(bound: Bound) -> int:
    return max(int(min(node.shape)) for node in problem_of(bound).root.walk())


def _eigenvalues(matrices: np.ndarray) -> np.ndarray:
    skew = abs(matrices - matrices.conj().swapaxes(1, 2)).max(axis=(1, 2))
    hermitian = (skew <= 1e-13 * abs(matrices).max(axis=(1, 2))).all()
    return np.linalg.eigvalsh(matrices) if hermitian else np.linalg.eigvals(matrices)


def _place(eigenvalues: np.ndarray) -> Place:
    moduli = abs(eigenvalues)
    near = ROUND_OFF * moduli.max(axis=1, keepdims=True)
    if (abs(eigenvalues.imag) <= near).all():
        return Place.LINE
    if np.ptp(moduli) <= near.max():
        return Place.CIRCLE
    return Place.IMAGINARY if (abs(eigenvalues.real) <= near).all() else Place.PLANE


def _positions(eigenvalues: np.ndarray, place: Place) -> np.ndarray:
    if place is Place.CIRCLE:
        angles = np.angle(eigenvalues)
        return np.where(angles < ROUND_OFF - np.pi, np.pi, angles)  # Round-off must not split −1 in two.
    if place is Place.PLANE:
        return abs(eigenvalues)
    return eigenvalues.real if place is Place.LINE else eigenvalues.imag


def _is_sensitive(matrix: np.ndarray) -> bool:
    """Moves the entries by a little more than round-off, and looks how far the eigenvalues go."""
    noise = np.random.default_rng(SEED).standard_normal(matrix.shape)
    before, after = (_eigenvalues((matrix * (1 + size * noise))[None])[0] for size in (0, 1e-14))
    return bool(abs(before[:, None] - after).min(axis=1).max() > 1e-3 * abs(before).max())
