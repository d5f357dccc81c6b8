"""What programs print and people write round a matrix is read with its meaning, or refused."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from sympy import I, ImmutableMatrix, Rational, exp, pi, sqrt

import haarwidgets as hw
from haarwidgets.inputs.files import doubts_of, parse_matrix

pytestmark = pytest.mark.filterwarnings("error")

CASES = json.loads(Path(__file__).with_name("matrix_texts.json").read_text(encoding="utf-8"))
PLAIN = [[2, -1], [7, 5]]
HADAMARD = ImmutableMatrix([[1, 1], [1, -1]]) / sqrt(2)
PMATRIX = r"\begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix}"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_cases(case):
    if case.get("or_refused"):
        with pytest.raises(hw.HaarError):
            parse_matrix(case["text"])
    else:
        assert parse_matrix(case["text"]) == ImmutableMatrix(case["expect"])


@pytest.mark.parametrize(
    "text",
    [
        "H = 1/sqrt(2) *\n1,1\n1,-1",
        "The Hadamard gate\n1/√2 ×\n1\t1\n1\t-1",
        "1/sqrt(2) *,\n1,1\n1,-1",
        "H = 1/sqrt(2) times\n1 1\n1 -1",
        "1 1\n1 -1\n/ sqrt(2)",
        "H = 1/sqrt(2) *\n[[1, 1], [1, -1]]",
        ">> H = 1/sqrt(2) *\n1 1\n1 -1",
        "H = 1/sqrt(2) [1 1; 1 -1]",
        "H = (1/sqrt(2))*[1 1; 1 -1];",
        "H = [1 1\n     1 -1] ./ sqrt(2);",
        "H = -1/sqrt(2) .* [-1 -1; -1 1]",
        "H = 1/√2[1 1; 1 -1]",
        "H = 1/sqrt(2) * ...\n[1 1; 1 -1]",
        "H = 2^(-1/2) * [1 1; 1 -1]",
        "import numpy as np\nn = 5\nH = np.array([[1, 1], [1, -1]]) / np.sqrt(2)",
        "H = 1 / np.sqrt(2) * np.array(\n    [[1, 1], [1, -1]], dtype=complex\n)",
        "Qobj(np.array([[2, 2], [2, -2]]) / 2, dims=[[2], [2]]) / np.sqrt(2)",
        ">>> H = np.array([[1, 1],\n...               [1, -1]]) / 2**0.5",
        "sqrt(2)/2*Matrix([[1, 1], [1, -1]])",
        "In[1]:= 1/Sqrt[2] {{1, 1}, {1, -1}} // MatrixForm",
        "MatrixForm[{{1, 1}, {1, -1}}/Sqrt[2]]",
        "julia> H = [1 1; 1 -1] / √2",
        "H <- matrix(c(1, 1, 1, -1), nrow = 2) / sqrt(2)",
        r"H = \frac{1}{\sqrt{2}}" + PMATRIX + ".",
        "$$\n" + r"\tfrac1{\sqrt2} \cdot" + "\n" + PMATRIX + "\n$$",
        r"The gate is $H = 2^{-1/2}" + PMATRIX + "$",
        r"\[ " + PMATRIX + r" / \sqrt{2} \]",
        PMATRIX + r"\frac{\sqrt{2}}{2}",
        r"\begin{equation}\hat H &= \frac{1}{\sqrt{2}}\left(\begin{array}{r|r}1&1\\\hline 1&-1\end{array}"
        r"\right)\label{eq:h}\end{equation}",
        "H = 1/√2 ⎡1  1⎤\n         ⎣1 -1⎦",
        sp.pretty(sp.MatMul(1 / sqrt(2), HADAMARD * sqrt(2)), use_unicode=True),
    ],
)
def test_a_factor_multiplies_every_entry(text):
    assert parse_matrix(text) == HADAMARD


@pytest.mark.parametrize(
    "text",
    [
        "octave:1> A = [2 -1; 7 5]\nA =\n\n   2  -1\n   7   5\n\noctave:2> ",
        ">> A = [4 -2\n14 10]/2\n\nA =\n\n     2    -1\n     7     5\n\n>> ",
        "A =\n\n  2×2 int32 matrix\n\n   2   -1\n   7    5",
        "A = 2×2\n     2    -1\n     7     5",
        "A =\n\n   1.0e-03 *\n\n   2000   -1000\n   7000    5000",
        "A =\n\n Common scale factor is 10\n\n   0.2   -0.1\n   0.7    0.5",
        "A =\n\n Column 1:\n\n 2\n 7\n\n Column 2:\n\n -1\n 5",
        "A =\n\n[2, -1]\n[7,  5]",
        "# Created by Octave 9.4.0\n# name: A\n# type: int32 matrix\n# ndims: 2\n 2 2\n  2\n  7\n  -1\n  5\n",
        "# name: A\n# type: sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 2\n1 1 2\n2 1 7\n1 2 -1\n2 2 5\n",
        "> m\n     [,1] [,2]\n[1,]    2   -1\n[2,]    7    5\n> ",
        "##      [,1] [,2]\n## [1,]    2   -1\n## [2,]    7    5",
        "     [,1]\n[1,]    2\n[2,]    7\n     [,2]\n[1,]   -1\n[2,]    5",
        "     a  b\n[1,] 2 -1\n[2,] 7  5",
        "  [,1] [,2]\nx    2   -1\ny    7    5",
        "V1\tV2\n1\t2\t-1\n2\t7\t5",
        "  V1 V2\n1  2 -1\n2  7  5",
        "matrix(c(2, 7, -1, 5), 2, 2)",
        "matrix(c(2, -1,\n 7, 5), ncol = 2, byrow = TRUE)",
        "structure(c(2L, 7L, -1L, 5L), dim = c(2L, 2L))",
        "julia> A'\n2×2 adjoint(::Matrix{Int64}) with eltype Int64:\n 2  -1\n 7   5\n\njulia> ",
        "2×2 Matrix{Rational{Int64}}:\n 2//1  -1//1\n 7//1   5//1",
        "ComplexF64[2.0 + 0.0im -1.0 + 0.0im; 7.0 + 0.0im 5.0 - 0.0im]",
        "Rational{Int64}[2//1 -1//1; 7//1 5//1]",
        "In[1]:= m = {{4, -2}, {14, 10}}/2\n\nOut[1]= {{2, -1}, {7, 5}}",
        "Out[2]//MatrixForm= ( {\n  {2, -1},\n  {7, 5}\n } )",
        "{{2., -1. + 0. I}, (* the first row *) \\\n{7, 5}}",
        "Out[3]//TableForm=\n2   -1\n\n7   5",
        "In [4]: 2 * A\nOut[4]: \narray([[ 2, -1],\n       [ 7,  5]])\n\nIn [5]: ",
        "Quantum object: dims=[[2], [2]], shape=(2, 2), type='oper', dtype=Dense, isherm=False\n"
        "Qobj data =\n[[ 2. -1.]\n [ 7.  5.]]",
        "Quantum object: dims = [[2], [2]], shape = (2, 2), type = oper, isherm = False"
        r"$ \\ \left(\begin{matrix}2.0 & -1.0\\7.0 & 5.0\\\end{matrix}\right)$",
        "DensityMatrix([[ 2.+0.j, -1.+0.j],\n               [ 7.+0.j,  5.+0.j]],\n              dims=(2,))",
        "tensor([[ 2., -1.],\n        [ 7.,  5.]], dtype=torch.float64)",
        "2 & -1 \\\\\n7 & 5",
        "\\begin{bmatrix} % A\n2 & - 1 \\\\[2pt] % 1 & 1 \\\\\n\\phantom{-}7 & 5 \\\\\n\\end{bmatrix}",
        "|    |   0 |   1 |\n|---:|----:|----:|\n|  0 |   2 |  -1 |\n|  1 |   7 |   5 |",
        "| 2 -1 |\n| 7  5 |",
        "┌      ┐\n│ 2 -1 │\n│ 7  5 │\n└      ┘",
        "Voltage [mV]\n2,-1\n7,5",
        "Table [1]\n2,-1\n7,5",
        "Average over 100 runs, from data/1/m.csv\n2,-1\n7,5",
        "Source: the lab [3]\n[[2, -1], [7, 5]]",
        "n = 2\n2 -1\n7 5",
        "Saved on 2024/12/24 by the script\n2 -1\n7 5",
        "** My matrix **\n2 -1\n7 5",
        "<Compressed Sparse Row sparse array of dtype 'int64'\n\twith 4 stored elements and shape (2, 2)>\n"
        "  Coords\tValues\n  (0, 0)\t2\n  (0, 1)\t-1\n  (1, 0)\t7\n  (1, 1)\t5",
        pd.DataFrame(PLAIN).to_string(show_dimensions=True),
    ],
)
def test_printouts(text):
    assert parse_matrix(text) == ImmutableMatrix(PLAIN)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "A =\n 1.0e+02 *\n Columns 1 through 2\n 1 2\n 4 5\n Column 3\n 3\n 6",
            100 * np.arange(1, 7).reshape(2, 3),
        ),
        (
            " Columns 1 and 2:\n\n 1 + 2i  3 -  1i\n\n Columns 3 and 4:\n\n 0 - 1i  -0 + 0i",
            [[1 + 2 * I, 3 - I, -I, 0]],
        ),
        ("A =\n\n   0   1\n   2   3\n   4   5", [[0, 1], [2, 3], [4, 5]]),
        ("ans =\n\nDiagonal Matrix\n\n   1   0\n   0   2", [[1, 0], [0, 2]]),
        (
            "# name: D\n# type: complex diagonal matrix\n# rows: 2\n# columns: 2\n(1,0)\n(0,-1)\n",
            [[1, 0], [0, -I]],
        ),
        ("Compressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n  (1, 2) -> 3", [[0, 3], [0, 0]]),
        ("(2,1) (4,3)\n(6,5) (8,-7)", [[2 + I, 4 + 3 * I], [6 + 5 * I, 8 - 7 * I]]),
        ("      [,1]  [,2]\n[1,] 1+ 2i 0-10i", [[1 + 2 * I, -10 * I]]),
        ("[1] 4 5\n[3] 6", [[4], [5], [6]]),
        ('2 x 2 sparse Matrix of class "dgCMatrix"\n        \n[1,] 1 .\n[2,] . 3', [[1, 0], [0, 3]]),
        ("2×2 Diagonal{Int64, Vector{Int64}}:\n 1  ⋅\n ⋅  2", [[1, 0], [0, 2]]),
        ("2-element Vector{ComplexF64}:\n 1.0 + 2.0im\n 0.0 - 1.0im", [[1 + 2 * I], [-I]]),
        ("[0 -im; im 0]", [[0, -I], [I, 0]]),
        ("re,im\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("Statevector([1.+0.j, 0.-1.j],\n            dims=(2,))", [[1], [-I]]),
        ("{{\\[ImaginaryI], 2 \\[Pi]}}", [[I, 2 * pi]]),
        ("10⁻³ ×\n½ 1", [[Rational(1, 2000), Rational(1, 1000)]]),
        ("(1+i)/2 * [1, 1-i]", [[(1 + I) / 2, 1]]),
        (
            r"\begin{matrix} 1.5\times10^{-2} & 0{,}5\,\mathrm{i} & ie^{i\pi/3} & "
            r"\sqrt[3]{2} & \cos\frac\pi3\end{matrix}",
            [[Rational(3, 200), I / 2, I * exp(I * pi / 3), sp.cbrt(2), Rational(1, 2)]],
        ),
    ],
)
def test_other_printouts(text, rows):
    assert parse_matrix(text) == ImmutableMatrix(rows)


ENTRIES = [0, 1, -12, Rational(-1, 3), I, 1 - 2 * I, Rational(1, 2) + I / 3, -sqrt(2) / 2, pi**2, 1 / pi]
ENTRIES += [sqrt(3) * I / 2, exp(I * pi / 4), -exp(-2 * I * pi / 3) / 2, (1 + sqrt(5)) / 2, sp.E, sp.cos(1)]


@pytest.mark.parametrize(
    "write", [str, sp.latex, lambda matrix: sp.pretty(matrix, use_unicode=True, wrap_line=False)]
)
def test_what_sympy_prints_reads_back(write):
    random = np.random.default_rng(3)
    for _ in range(40):
        height, width = random.integers(1, 4, 2)
        matrix = ImmutableMatrix(height + 1, width, list(random.choice(ENTRIES, (height + 1) * width)))
        assert parse_matrix(write(matrix)) == matrix, write(matrix)


def test_sympy_in_ascii():
    matrix = ImmutableMatrix([[Rational(1, 2), 1 - I], [3, -4]])
    assert parse_matrix(sp.pretty(matrix, use_unicode=False)) == matrix


@pytest.mark.parametrize("unit", [0, 1j])
@pytest.mark.parametrize(
    "write", [str, repr, lambda array: pd.DataFrame(array).to_string(line_width=60), pd.DataFrame.to_string]
)
def test_what_numpy_and_pandas_wrap_reads_back(write, unit):
    random = np.random.default_rng(4)
    array = (random.integers(-999, 999, (3, 14)) + unit * random.integers(-999, 999, (3, 14))) / 8
    text = write(pd.DataFrame(array) if write is pd.DataFrame.to_string else array)
    assert (np.array(parse_matrix(text), dtype=complex) == array).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H = 1/sqrt(2)\n1 1\n1 -1", "title or a part"),
        ("H = 1/2\n[[1, 1], [1, -1]]", "title or a part"),
        ("All entries times 1/2\n1,1\n1,-1", "title or a part"),
        ("Divide by sqrt(2)\n[[1, 1], [1, -1]]", "title or a part"),
        ("H = -\n[1 2; 3 4]", "title or a part"),
        ("H = inv ...\n([1 2; 3 4])", "title or a part"),
        ("H = \\frac{1}{2}\n1 1\n1 -1", "title or a part"),
        ("$2$ $" + PMATRIX + "$", "title or a part"),
        ("scale: 0.5\n1,1\n1,-1", "title or a part"),
        ("Values (×1000)\n1,1\n1,-1", "title or a part"),
        ("Values in units of 1e-3\n1,1\n1,-1", "title or a part"),
        ("1 2 (the first row)\n3 4", "title or a part"),
        ("H = hbar/2 *\n1 1\n1 -1", "comes after 'hbar/2"),
        ("1 + 2 * [[1, 2], [3, 4]]", "comes after"),
        ("1/[1 2; 3 4]", "comes after"),
        ("[1 2; 3 4] * 2 + 1", "followed by"),
        ("[1 2; 3 4]^2", "followed by"),
        ("np.array([[1, 2], [3, 4]]) ** 2", "followed by"),
        ("np.array([[1, 2], [3, 4]]) // 2", "followed by"),
        ("np.array([[1, 2], [3, 4]]).T", "followed by"),
        ("np.array([[1.5, 2]], dtype=int)", "round"),
        ("[[3//2, 2]]", "rounds down"),
        ("inv([1 2; 3 4])", "stands in"),
        ("np.linalg.inv(\n[[1, 2], [3, 4]]\n)", "stands in"),
        ("Transpose[{{1, 2}, {3, 4}}]", "stands in"),
        ("{{1, 2}, {3, 4}}\n// Transpose", "followed by"),
        ("[1 2; 3 4] / 0", "factor.*division by zero"),
        (PMATRIX + r"^\dagger", "followed by"),
        (PMATRIX + PMATRIX, "followed by"),
        (r"\frac{\hbar}{2}" + PMATRIX, "comes after"),
        (r"\det" + PMATRIX, "comes after"),
        (PMATRIX.replace("pm", "vm"), "determinant"),
        (r"\begin{pmatrix} 1\frac12 \end{pmatrix}", "sum or a product"),
        (r"\begin{pmatrix} 1\,000 \end{pmatrix}", "one number or several"),
        (r"\begin{pmatrix} 1/2\pi \end{pmatrix}", "above the line or below"),
        (r"\begin{pmatrix} 1 & \cdots \end{pmatrix}", "leaves entries out"),
        ("⎡1  2⎤T\n⎢    ⎥\n⎣3  4⎦", "followed by 'T'"),
        ("⎡1  2⎤\n⎢    ⎥", "bottom of the brackets"),
        (str(np.eye(40)), "leaves entries out"),
        ("3×3 Matrix{Int64}:\n 1 2 3\n 4 5 6", "announces a 3×3"),
        ("A = 2×2\n103 ×\n 1 2\n 3 4", "power of ten"),
        ("Columns 3 through 4\n1 2\n3 4", "index 3 where 1 is due"),
        ("     [,1]\n[2,]    1", "index 2 where 1 is due"),
        ("   (1,1)   5\n   (2,2)   6", "sparse"),
        (">> A\nA =\n 1 2\n 3 4\n>> A = 2*A;", "another command"),
        ("# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n", "do not fit"),
        ("(2,1) (4,3)", "complex number or a row"),
        ("1 250,0\n0,2 500", "one number or several"),
        ("1 000 5\n5 2 000", "one number or two"),
        ("5,1 1/2\n2,3", "mixed number"),
        ("Jan-02,Mar-04\n1,2", "Row 1, column 1"),
    ],
)
def test_what_could_change_a_value_is_refused(text, message):
    with pytest.raises(hw.HaarError, match=message):
        parse_matrix(text)


@pytest.mark.parametrize(
    ("text", "shape", "message"),
    [
        (pd.DataFrame(np.ones((2, 3), int)).to_csv(index=False), (3, 3), "first row counts 0, 1"),
        (pd.DataFrame(np.ones((3, 2), int)).to_csv(header=False), (3, 3), "first column counts 0, 1"),
        (pd.DataFrame([[0.5, 2]]).to_csv(index=False), (2, 2), "first row counts"),
        ("no1,a,b\n1,5,6\n2,7,8", (2, 3), "first column counts 1, 2"),
        ("2 2\n1 2\n3 4", (3, 2), "gives the size"),
        ("0,25\n-0,5", (2, 2), "'0,25' is read as two entries"),
        ("a,b\n1,2", (1, 2), "taken for labels"),
        ("i,j\n1,2", (2, 2), "imaginary unit"),
        ("1 2\n3 4\n\n5 6\n7 8", (4, 2), "part of one matrix"),
        ("up down\n1 5 6\n2 7 8", (2, 3), "R's row names"),
        ("t = 0.5\n1 2\n3 4", (2, 2), "taken for a title"),
        ("In thousands\n1,2\n3,4", (2, 2), "taken for a title"),
        ("# times 1/2\n1 2\n3 4", (2, 2), "comment in line 1"),
    ],
)
def test_a_second_fair_reading_gives_a_warning(text, shape, message):
    with pytest.warns(UserWarning, match=f"^X: .*{message}") as caught:
        assert parse_matrix(text, "X").shape == shape
    assert [f"X: {doubt}" for doubt in doubts_of(text)] == [str(warning.message) for warning in caught]
    assert caught[0].filename == __file__
