"""A calculation that is too large is refused after few steps. Seconds are the benchmark's business."""

import numpy as np
import pytest
import sympy as sp
from sympy.core.cache import clear_cache

import haarwidgets as hw
from haarwidgets import work
from haarwidgets.model.problem import read_problem

EARLY = 1_000_000


@pytest.fixture
def steps_done(monkeypatch):
    """The steps of all budgets, without those that were announced and refused."""
    accounts = []

    class Watched(work._Account):
        def under_way(self):
            self.done = self.spent
            if not any(self is other for other in accounts):
                accounts.append(self)
            return super().under_way()

    monkeypatch.setattr(work, "_Account", Watched)
    return lambda: sum(account.done for account in accounts)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("tr(U A U' B)^12", {}),
        ("(U A U' B)^10", {}),
        ("tr((A + U B U')^15)", {}),
        ("abs(tr(U V))^80", {"d": 2}),
        ("abs(tr(A U))^90", {"A": [[1, 2], [3, 5]]}),
        ("(abs(U[1,1])^2 + abs(U[2,2])^2 + abs(U[3,3])^2)^100", {}),
        ("abs(<psi|X|psi>)^20", {}),
        ("(psi psi')^⊗8", {}),
        ("(vec(U)' X vec(U))^9", {"X": np.eye(9)}),
        ("M ~ GUE(d); tr((M A)^22)", {}),
        ("M ~ COE(d); abs(tr(M^7))^2", {}),
        ("abs(det(U))^40", {"d": 4}),
        ("det(X)", {"d": 8}),
        ("inv(X)[1,1]", {"d": 7}),
        ("U A U'", {"A": sp.Inverse(sp.MatrixSymbol("B", 7, 7))}),
        ("tr((U A U' A)^3)", {"A": sp.Matrix(60, 60, lambda i, j: 1 / (sp.Symbol("t") + 60 * i + j))}),
        ("abs(vec(U)' X vec(U))^4", {"X": np.ones((400, 400), dtype=int)}),
        ("inv(X + t I)", {"X": np.arange(400).reshape(20, 20) ** 2 % 17}),
        ("tr((U A U' B)^9)", dict.fromkeys("AB", np.ones((400, 400), dtype=int))),
        ("tr((U A U' B)^8)", dict.fromkeys("AB", sp.Matrix(3, 3, sp.symbols("a:9")))),
        ("(a + b + c + 1)^200 abs(U[1,1])^2", {}),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_just_too_large_is_refused_early(text, names, steps_done):
    with pytest.raises(hw.TooLargeError, match=r"past the limit.*haarwidgets\.limits\.(work|terms)"):
        hw.integrate(text, **names)
    assert steps_done() < EARLY


@pytest.mark.parametrize(
    ("text", "d", "message"),
    [
        ("X⊗Y", 29, "Writing the result is estimated at"),
        ("(X+Y)⊗(A+B)", 18, "Writing the result is estimated at"),
        ("(X+Y)^⊗7", 2, "Adding up the matrix is estimated at"),
        ("+".join(f"X{k}" for k in range(40)), 30, "The symbolic matrices together count as 1,620,000"),
    ],
)
def test_a_large_symbolic_matrix_is_refused_before_its_entries_are_written(text, d, message, steps_done):
    result = hw.integrate(text, d=d)
    with pytest.raises(hw.TooLargeError, match=message):
        result.explicit()
    assert steps_done() < EARLY


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sp.Matrix(6, 6, sp.symbols("x:36")), "Multiplying the symbolic matrices counts as"),
        (np.ones((600, 600), dtype=int), "Multiplying the fixed matrices is estimated at"),
    ],
)
def test_costly_matrices_are_refused_before_the_linking_is_probed(matrix, message, steps_done):
    with pytest.raises(hw.TooLargeError, match=message):
        hw.integrate("tr((U A U' A)^9)", A=matrix)
    assert steps_done() < 200_000


def test_the_highest_term_of_a_long_sum_is_refused_before_the_others_are_expanded(steps_done):
    text = "+".join(f"tr(A_{k})" for k in range(1000)) + " + tr((A + U B U')^15)"
    with pytest.raises(hw.TooLargeError, match="Expanding the integrand into diagrams counts as"):
        hw.integrate(text)
    assert steps_done() < 400_000


LONG = "+".join(f"{k} t^2" for k in range(1, 1000))


@pytest.mark.parametrize(
    ("text", "stage"),
    [
        (f"M ~ RealGinibre(d); {LONG} + tr(M^48)", "Summing over the Weingarten pairs"),
        (LONG + " + tr((A + U B U')^10)", "Summing over the Weingarten pairs"),
        ("+".join(f"tr(A_{k}^9)" for k in range(700)) + " + tr((U V U' V')^11)", "Expanding the integrand"),
    ],
    ids=["estimate", "many terms", "traces"],
)
def test_reading_a_long_text_leaves_fewer_steps_before_a_refusal(text, stage, steps_done):
    with pytest.raises(hw.TooLargeError, match=f"^{stage}.* counts as .* integrate it in parts"):
        hw.integrate(text)
    assert read_problem(text, {}).reading + steps_done() < EARLY


@pytest.mark.parametrize("term", ["2^(t+#)", "1/(log(#+1)+i)", "tr(A[1:d^2-#,1:d^2-#])"])
def test_many_short_calculations_of_sympy_add_up_to_a_refusal(term):
    clear_cache()
    text = "+".join(term.replace("#", str(k)) for k in range(1, 9000 // (len(term) + 5)))
    with pytest.raises(hw.TooLargeError, match=r"(the constants|the indices) counts as"):
        read_problem(text, {})


def test_a_long_text_is_integrated_in_parts_or_under_a_higher_limit(monkeypatch):
    term = "tr((A + U B U')^10)"
    parts = hw.integrate(LONG).value + hw.integrate(term).value
    monkeypatch.setattr(hw.limits, "work", 100_000_000)
    assert hw.integrate(f"{LONG} + {term}").value == parts


def test_a_long_text_still_admits_a_term_that_needs_an_estimate():
    term = "tr((U A U' B)^7)"
    assert hw.integrate(f"{LONG} + {term}").value == hw.integrate(LONG).value + hw.integrate(term).value


def test_the_highest_of_many_averages_shows_what_all_will_cost(steps_done):
    light = [f"E[abs(U[{k},1])^2]" for k in range(1, 200)]
    heavy = [f"E[tr((U A U' B)^7)]/{k}" for k in range(1, 50)]
    with pytest.raises(hw.TooLargeError, match="is estimated at"):
        hw.integrate("+".join(light + heavy))
    assert steps_done() < 400_000


def test_many_logarithms_earn_no_margin(steps_done):
    with pytest.raises(hw.TooLargeError, match="Working out the constants counts as"):
        hw.integrate("+".join(f"log({k}+i)/d" for k in range(2, 700)))
    assert steps_done() < 500_000


def test_many_divisors_with_roots_are_refused_before_all_are_cleared():
    terms = [f"1/(sqrt({k}) + sqrt({k + 1}))" for k in range(1, 200)]
    assert hw.integrate("+".join(terms[:24])).value == 4  # The sum telescopes.
    with pytest.raises(hw.TooLargeError, match="This division counts as"):
        hw.integrate("+".join(terms))


def test_the_search_for_an_exponents_sign_is_counted():
    with pytest.raises(hw.TooLargeError, match="Finding the sign of an exponent counts as"):
        hw.integrate("t^(-abs(tr(X))^14)", d=3).explicit()


def test_definitions_that_double_share_their_conjugates():
    text = "x0 = tr(U) + i; " + "".join(f"x{k + 1} = x{k} conj(x{k}); " for k in range(12))
    assert len(list(read_problem(text + "x12", {}).root.walk())) < 200
    assert hw.integrate(text[: text.index("x4 =")] + "x3", d=1).value == 70  # The mean of |u + i|^8.


def test_many_tensor_factors_keep_their_order():
    A, B = sp.Matrix([[1, 2], [3, 5]]), sp.Matrix([[0, 1], [7, 2]])
    names = "ABBABAABB"
    text = f"tr(({'⊗'.join(names)}) ((B⊗B⊗A)⊗(A⊗B⊗A)⊗(B⊗B⊗A))') abs(tr(U))^2"
    pairs = zip(names, reversed(names), strict=True)
    factors = {"A": A, "B": B}
    expected = sp.prod((factors[x] * factors[y].T).trace() for x, y in pairs)
    assert hw.integrate(text, A=A, B=B).value == expected


def test_a_sum_that_is_under_way_may_pass_the_limit_on_terms(monkeypatch):
    text = "M ~ Orthogonal(d); tr((M A M' B)^5)"
    monkeypatch.setattr(hw.limits, "terms", 1000)
    with pytest.raises(hw.TooLargeError, match="The sum counts as"):
        hw.integrate(text)
    monkeypatch.setattr(work._Account, "under_way", lambda self: True)
    assert hw.integrate(text).at(A=[[2]], B=[[3]]).value == 6**5


def test_a_refusal_names_the_degree_of_the_whole_integrand():
    with pytest.raises(hw.TooLargeError, match="The integrand has degree 2,000, past the limit of 200"):
        hw.integrate("(U A U')^1000")


def test_an_estimate_for_wires_that_part_ways_on_one_side_only():
    text = "psi ~ State(d*d); v : Vector(d^2); a : Vector(d); b : Vector(d); (psi' v) ((a⊗b)' psi)"
    assert 4 * hw.integrate(text).at(v=[1, 2, 3, 4], a=[1, 0], b=[0, 1]).value == 2


def test_a_higher_limit_lets_more_be_multiplied_out(monkeypatch):
    text = "tr((A + U B U')^11)"
    with pytest.raises(hw.TooLargeError, match="counts as"):
        hw.integrate(text)
    monkeypatch.setattr(hw.limits, "work", 300_000_000)
    formula = hw.integrate(text)
    assert formula.at(A=[[2]], B=[[1]]).value == 3**11


def test_a_loop_is_refused_after_its_first_items():
    begun = []
    with pytest.raises(hw.TooLargeError, match="Counting is estimated at 100,000,000 steps"), work.budget():
        for item in work.paced(range(1000)):
            begun.append(item)
            work.spend(100_000, "Counting")
    assert begun == [0, 1]


def test_work_that_is_done_once_is_not_extrapolated():
    with work.budget():
        for item in work.paced(range(1000)):
            with work.once():
                work.spend(500_000 * (item == 0), "Preparing")
            work.spend(1000, "Counting")
        assert work.spent() == 1_500_000


def test_a_heavy_item_is_not_taken_for_a_typical_one():
    weights = {"heavy": 10**7} | dict.fromkeys(range(100), 10**4)
    with work.budget():
        for item in work.heaviest_first(weights):
            work.spend(weights[item], "Counting")
        assert work.spent() == 11_000_000


def test_a_calculation_under_way_may_pass_the_limit_but_not_by_much():
    with work.budget():
        for _ in range(4):
            work.spend(0.9 * hw.limits.work, "Counting")
        with pytest.raises(hw.TooLargeError, match="Counting is estimated at 135,000,000 steps or more"):
            work.spend(0.9 * hw.limits.work, "Counting")


def test_a_rehearsal_earns_no_margin():
    refusal = pytest.raises(hw.TooLargeError, match="Counting is estimated at 40,000,000 steps")
    with refusal, work.budget(), work.rehearsal(), work.sample_of(10, "Trying"):
        work.spend(2_000_000, "Counting")
        work.spend(2_000_000, "Counting")


@pytest.fixture
def shares(monkeypatch):
    """How much of the linking is done, at each report."""
    shares = []
    monkeypatch.setattr(
        "haarwidgets.engines.diagrams.averaging.report", lambda _, done, total: shares.append(done / total)
    )
    return shares


def test_the_longest_product_is_refused_before_the_linking_is_done(shares):
    given = sp.Matrix(8, 8, range(1, 65)) * sp.Symbol("t") + sp.ones(8)
    with pytest.raises(hw.TooLargeError, match="Multiplying the symbolic matrices is estimated at"):
        hw.integrate("tr((U A U' A)^9)", A=given)
    assert 0 < max(shares) < 0.5


def test_a_sum_of_long_fractions_is_refused_before_the_linking_is_done(shares):
    given = sp.Matrix(4, 4, lambda i, j: sp.Rational(1, 10**30 + 4 * i + j))
    with pytest.raises(hw.TooLargeError, match="The common denominator of these fractions"):
        hw.integrate("tr((U A U' A)^8)", A=given)
    assert 0 < max(shares) < 0.7
