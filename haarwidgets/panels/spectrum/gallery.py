"""Classical spectra: texts, sizes, and the names of the laws that they tend to."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Example(NamedTuple):
    expression: str
    d: int | None = 100
    caption: str = ""
    law: str = ""
    """The law of the eigenvalues, by its name in `LAWS`."""
    spacing: str = ""
    """The law of their spacings, by its name in the legend."""
    view: str = "eigenvalues"
    values: Mapping[str, Any] = {}
    matrices: Mapping[str, Any] = {}
    topic: str = ""


_DENSITIES = {
    "Semicircle": Example(
        "M ~ GUE(d);  M / sqrt(d)",
        caption="The even moments tend to the Catalan numbers 1, 2, 5, … Try d = 4, where each level shows.",
        law="semicircle",
        spacing="β = 2",
    ),
    "Marchenko–Pastur": Example(
        "G ~ Ginibre(d, m);  G G† / m",
        caption="A covariance matrix from m samples of white noise. All its true eigenvalues are 1.",
        law="marchenko-pastur",
        spacing="β = 2",
        values={"m": 200},
    ),
    "Reduced state": Example(
        "rho ~ Density(d, m);  d rho",
        caption="One part of a random state of sizes d and m. For m much larger than d, it is nearly I/d.",
        law="marchenko-pastur",
        spacing="β = 2",
        values={"m": 400},
    ),
    "Free sum of two projectors": Example(
        "U, V ~ Isometry(d + m, d);  U U† + V V†",
        d=50,
        caption="Each projector has rank d. If they commuted, the sum would have only the values 0, 1 and 2.",
        law="free projectors",
        spacing="β = 2",
        values={"m": 50},
    ),
    "Haar unitary": Example(
        "U",
        caption="No angle is preferred, and one matrix spreads its eigenvalues far more evenly than chance.",
        law="uniform",
        spacing="β = 2",
    ),
    "Circular law": Example(
        "G ~ Ginibre(d);  G / sqrt(d)",
        caption="Independent entries, and no symmetry: the eigenvalues fill the unit disc evenly.",
        law="circular",
        spacing="Ginibre",
    ),
    "Truncated unitary": Example(
        "U ~ Unitary(d + m);  U[1:d, 1:d]",
        caption="Losing m of d + m channels pulls the eigenvalues inside the circle of radius √(d/(d + m)).",
        law="truncation",
        spacing="Ginibre",
        values={"m": 50},
    ),
}

_REPULSION = {
    "Poisson: no repulsion": Example(
        "D ~ Phases(d);  D",
        caption="These eigenvalues are independent, and so the smallest gaps are the commonest.",
        spacing="Poisson",
    ),
    "β = 1: COE": Example(
        "S ~ COE(d);  S",
        caption="With symmetry under time reversal, the density of a small gap s goes like s.",
        spacing="β = 1",
    ),
    "β = 2: CUE": Example(
        "S ~ CUE(d);  S",
        caption="With no symmetry, the density of a small gap s goes like s².",
        spacing="β = 2",
    ),
    "β = 4: CSE": Example(
        "S ~ CSE(d);  S",
        caption="With time reversal and spin ½, d is even, each level is double, and small gaps go like s⁴.",
        spacing="β = 4",
    ),
}

GALLERY = {title: example._replace(topic="Limit laws") for title, example in _DENSITIES.items()} | {
    title: example._replace(topic="Level repulsion", law="uniform", view="spacings")
    for title, example in _REPULSION.items()
}
