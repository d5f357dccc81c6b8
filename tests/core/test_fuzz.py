"""Any text gives a result or a HaarError. For a long run, set HAARWIDGETS_EXAMPLES to a few thousand."""

import contextlib
import os

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import haarwidgets as hw

fuzz = settings(
    max_examples=int(os.environ.get("HAARWIDGETS_EXAMPLES", "150")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

NAMES = ["U", "V", "X", "A", "I", "psi", "d", "t", "i", "k", "M", "v", "z", "Ū", "ψ", "rho", "u"]
NUMBERS = ["0", "1", "2", "3", "-1", "1/2", "0.5", "2i", "1e3", "99999", "1e400", "1e-400"]
FUNCTIONS = "tr abs conj adj re im sqrt exp log norm det inv vec ket eye swap diag kron transpose".split()  # noqa: SIM905
SIGNS = [
    *"()[]{}|<>'†⊗*/+-^,:;=~_# \n\\.²̄‖",
    "**",
    "^⊗",
    ".T",
    "E[",
    "[[",
    "]]",
    "\\bar",
    "\\frac",
    "_{",
    "ptr(",
]
DECLARATIONS = ["", "", "", "M ~ GUE(d); ", "M ~ Symplectic(2*k); ", "M ~ Isometry(d, 2); v : Vector(d); ",
                "M ~ COE(4); ", "X : Hermitian(d^2); ", "z = tr(U X); ",
                "M ~ Ginibre(k, d+1); ", "d = 2*k; "]  # fmt: skip
KEYWORDS = [
    {},
    {},
    {"d": 1},
    {"d": 2},
    {"d": 2, "X": [[1, 2], [3, 4]]},
    {"X": [[1.5] * 4] * 4},
    {"d": 2, "k": 1},
]


def compound(inner):
    forms = ["({} {})", "({} ⊗ {})", "({} + {})", "({}/{})", "({})^({})", "({})^⊗({})", "ptr({}, {})",
             "({})[{}]", "({})[1, {}]", "({})[1:{}, :]", "[[{}, 1], [0, {}]]", "<{}|{}>", "|{}><{}|",
             "{} {}", "{}*{}", "{}⊗{}"]  # fmt: skip
    postfixes = ["({})'", "({}).T", "E[{}]", "-{}", "|{}|^2", "({})^2", "({})^-1", "({})[1,2]", "ptr({}, 1)"]
    return st.one_of(
        st.builds(str.format, st.sampled_from(forms), inner, inner),
        st.builds(str.format, st.sampled_from(postfixes), inner),
        st.builds("{}({})".format, st.sampled_from(FUNCTIONS), inner),
    )


expressions = st.recursive(st.sampled_from(NAMES[:6] * 2 + NAMES + NUMBERS), compound, max_leaves=6)
soups = st.lists(st.sampled_from(NAMES + NUMBERS + FUNCTIONS + SIGNS * 2), max_size=12).map("".join)


def try_everything(text, names):
    try:
        result = hw.integrate(text, **names)
    except hw.HaarError as error:
        assert error.message in str(error)
        if "does not use" in error.message:
            try_everything(
                text, {name: value for name, value in names.items() if f"use {name}," not in error.message}
            )
    else:
        assert result.latex().count("{") == result.latex().count("}")
        assert str(result).startswith(("E", "\\mathbb{E}", "𝔼"))
        for use in (result.explicit, result.to_numpy, result.series, lambda: str(result.steps)):
            with contextlib.suppress(hw.HaarError):
                use()
    with contextlib.suppress(hw.HaarError):
        hw.sample(text, samples=5, seed=0, **names)


@fuzz
@given(st.text(max_size=20) | soups)
def test_any_characters(text):
    try_everything(text, {})


@fuzz
@given(st.sampled_from(DECLARATIONS), expressions, st.sampled_from(KEYWORDS))
def test_any_sizes_and_shapes(declarations, integrand, names):
    try_everything(declarations + integrand, names)
