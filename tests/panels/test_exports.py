"""What is taken away from a panel is true on its own. The jobs are called here, not in a worker."""

import base64
import csv
import re
import shutil
import subprocess

import integrands
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.panels.exports.breaking import lines_of
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.gallery import GALLERY
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.matrices import text_of_file
from haarwidgets.panels.monomial import jobs as monomial
from haarwidgets.panels.monomial.compute import Monomial
from haarwidgets.panels.shadow import jobs as shadow
from haarwidgets.panels.shadow.compute import ShadowSetting
from haarwidgets.panels.weingarten import jobs as weingarten
from haarwidgets.panels.weingarten.selection import Selection

DECIMALS = (("X", "0.35, 1.20\n-2e-3, 0.125"),)


def download(html, name):
    return base64.b64decode(re.search(f'download="{name}" href="data:[^,]*,(.*?)"', html)[1]).decode()


def table(html, name):
    return list(csv.DictReader(download(html, name).splitlines()))


def tex_of(html):
    return " ".join(re.findall(r"\\\((.*?)\\\)</span>", html)).replace("&amp;", "&")


def integral(text, d=None, **matrices):
    return lambda: jobs.take_away(Setting(text, d, matrices=tuple(matrices.items())))


ARTICLES = {
    "a given matrix": integral("U X U'", 2, X="1, 2\n3, 4"),
    "a large given matrix": integral("tr(U X U' X)", 30, X="triangular"),
    "16×16": integral("U⊗U⊗Ū⊗Ū", 2),
    "256×256": integral("U⊗U⊗Ū⊗Ū", 4),
    "long entries": integral("(U⊗U) X (U⊗U)'", 2, X="triangular"),
    "a long sum": integral("tr((U A U' B)^4)"),
    "a long integrand": integral("abs(" + " + ".join(f"U[{k},{k}]" for k in range(1, 21)) + ")^2"),
    "a long number": integral("3^400 abs(U[1,1])^2", 7),
    "a long fraction": lambda: weingarten.take_away(
        Selection(12, (), "unitary", False), None, (12, 12), "linear"
    ),
    "a monomial": lambda: monomial.take_away(Monomial(*[tuple(range(1, 8))] * 4), None),
    "a shadow": lambda: shadow.take_away(ShadowSetting("triangular", 2, "entangled"), (2, 1), 200),
}
EXAMPLES = [
    pytest.param(integral(example.expression, example.d), id=title, marks=pytest.mark.slow)
    for title, example in GALLERY.items()
    if title != "Not a polynomial"
] + [
    pytest.param(
        integral(integrands.Integrand(seed, measure).text, [None, 2][seed % 2]),
        id=f"{measure} {seed}",
        marks=pytest.mark.slow,
    )
    for measure in integrands.WITH_FORMULAS
    for seed in range(5)
]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("job", [*(pytest.param(job, id=name) for name, job in ARTICLES.items()), *EXAMPLES])
def test_the_article_compiles_alone_and_fits_its_pages(job, tmp_path):
    (tmp_path / "result.tex").write_text(download(job(), "result.tex"), encoding="ascii")
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "result.tex"]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True).returncode
    log = (tmp_path / "result.log").read_text(errors="replace")
    assert status == 0, log[-1000:]
    assert re.findall("Overfull.*", log) == []


def test_breaking_lines_loses_and_adds_no_mathematics():
    tex = hw.integrate("abs(" + " + ".join(f"U[{k},{k}]" for k in range(1, 21)) + ")^2").latex_parts()
    lines = lines_of(tex)
    bare = [re.sub(r"\\(left|right|[Bb]ig[lr]?)|\s", "", "".join(parts)) for parts in (tex, lines)]
    assert len(lines) > 1 and bare[0] == bare[1]


def test_the_article_states_the_given_matrix_and_the_general_formula():
    article = download(ARTICLES["a given matrix"](), "result.tex")
    general, particular = article.split("In particular")
    assert "$U$ is random: Haar unitary" in general and r"\operatorname{tr}" in general
    assert r"\frac{5}{2}" in particular and r"X = \begin{pmatrix}1 & 2 \\ 3 & 4\end{pmatrix}" in particular


def test_a_large_result_is_listed_whole():
    listing = download(ARTICLES["256×256"](), "result.tex").partition("(row, column), are:")[2]
    read = {}
    for sign, p, q, places in re.findall(r"\$\{\}(-?) ?\\frac\{(\d+)\}\{(\d+)\}\$ at([^;.]*)", listing):
        for row, column in re.findall(r"\((\d+),(\d+)\)", places):
            read[int(row) - 1, int(column) - 1] = sp.Rational(f"{sign}{p}/{q}")
    assert read == hw.integrate("U⊗U⊗Ū⊗Ū", d=4).value.todok()


def test_a_spreadsheet_keeps_exact_values_as_text():
    values = [
        sp.Rational(1, 3),
        sp.Rational(-1, 3),
        sp.S(-7),
        sp.S(10**20),
        -sp.sqrt(2),
        -sp.Symbol("d"),
        sp.I / 2,
    ]
    rows = list(csv.reader(csv_text(["x"], [[value] for value in values]).splitlines()))
    assert rows[0] == ["x", "x (real part)", "x (imaginary part)"]
    assert [sp.S(row[0]) for row in rows[1:]] == values
    assert [row[0] for row in rows[1:] if re.fullmatch(r"\(?-?[\d/]+\)?|[-+=@].*", row[0])] == ["-7"]
    assert (float(rows[2][1]), float(rows[-1][2]), rows[-2][1]) == (-1 / 3, 0.5, "")


def test_a_plots_table_holds_what_is_plotted():
    rows = table(
        weingarten.take_away(Selection(2, ((2,),), "unitary", False), None, (3, 3), "scaled"),
        "weingarten.csv",
    )
    assert [(sp.S(row["d^k Wg"]), row["k"], sp.S(row["Wg"])) for row in rows] == [
        (sp.Rational(-9, 8), "3", sp.Rational(-1, 24))
    ]
    bars = table(shadow.take_away(ShadowSetting("diagonal", 3, "pure"), (1, 1), 200), "shadow.csv")
    assert sum((float(b["to"]) - float(b["from"])) * float(b["density"]) for b in bars) == pytest.approx(1)
    for row in table(jobs.plot_files(Setting("abs(U[1,1])^4")), "values.csv"):
        d = int(row["size"])
        assert float(row["value (decimal)"]) == float(row["formula"]) == 2 / (d * (d + 1))


def test_saved_plots_say_what_they_show():
    svg = download(
        weingarten.take_away(Selection(3, (), "orthogonal", False), None, (), "log"), "weingarten.svg"
    )
    assert "of O(d), order n = 3, cycle types (1,1,1), (2,1), (3)" in svg
    texts = re.findall("<!-- (.*?) -->", download(integral("U⊗U⊗Ū⊗Ū", 3)(), "matrix.svg"))
    assert {"4", "3", "-1", "0"} <= set(texts) and "1/24 times" in " ".join(texts)


def test_the_table_of_entries_has_its_file():
    rows = table(jobs.table(Setting("U X U'", 2, matrices=(("X", "1, 2\n3, 4"),))), "entries.csv")
    assert [list(row.values()) for row in rows] == [[k, k, "((5/2))", "2.5"] for k in "12"]


@pytest.mark.parametrize(
    ("setting", "parts"),
    [
        (
            Setting("U X U'", 2, matrices=DECIMALS),
            [r"0.35 & 1.20 \\ - 2 \cdot 10^{-3} & 0.125", r"= 0.2375\left("],
        ),
        (Setting("X + U X U'", 2, matrices=DECIMALS), ["0.5875 & 1.2", "0.3625"]),
        (Setting("tr(U X U' X) tr(Y)", 2, matrices=DECIMALS), [r"\approx 0.11281"]),
        (Setting("t abs(U[1,1])^2", 2, (("t", "0.3 + 0.10i"),)), [r"t = 0.3 + 0.10\,i", "0.15", "0.05"]),
        (Setting("U X U'", matrices=(("X", "0,5;1\n2;1,25"),)), ["0.5 & 1", "= 0.875"]),
    ],
)
def test_decimals_are_echoed_as_typed_and_give_a_decimal(setting, parts):
    shown = tex_of(jobs.particular(setting, ""))
    assert [part for part in parts if part not in shown] == []


def test_a_rounded_formula_is_never_called_equal():
    assert "= 0.3" in tex_of(jobs.integral(Setting("0.3 tr(U X U')")).html)
    shown = tex_of(jobs.integral(Setting("exp(0.5) tr(U X U')")).html)
    assert r"\approx 1.64872" in shown and "= 1.6" not in shown


def test_an_uploaded_text_keeps_its_decimals():
    assert text_of_file(b"0.10, 1\r\n2, 3", "x.csv") == "0.10, 1\n2, 3"
