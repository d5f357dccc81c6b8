"""Every job of the integral panel, on generated integrands. The jobs are called here, not in a worker."""

import html
import re

import integrands
import pytest

from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.compute import average
from haarwidgets.panels.integral.compute.distribution import Draw
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.notation import decimal_latex, decimal_text


def open_every_fold(setting):
    answer = jobs.integral(setting)
    check = jobs.check(setting, 200)
    views = [answer.html, jobs.key(setting), jobs.particular(setting, ""), jobs.reading(setting).html]
    views += [jobs.steps(setting), check.html, jobs.take_away(setting)]
    if answer.details.plot:
        views.append(jobs.plot(setting))
    needs = jobs.reading(setting).details
    if needs.distributed:
        views.append(jobs.distribution(Draw(setting, 200)).html)
    if needs.comparable:
        views.append(jobs.ensembles(setting))
    if answer.details.table:
        views.append(jobs.table(setting))
    for tex in re.findall(r"\\\((.*?)\\\)</span>", "".join(views)):
        assert not re.search(r"\de[-+]\d|nan|\*\*", tex), tex
    for mathml in re.findall("<math>.*?</math>", "".join(views)):
        assert not re.search(r"\\|ex<", mathml), mathml
    assert not re.search("#0{6}|#f{6}", "".join(views)), "a colour that ignores the theme"
    assert "the exact value is" in check.html
    return check.details


def generated(seeds):
    for measure in integrands.MEASURES:
        for seed in seeds:
            text = integrands.Integrand(seed, measure).text
            if measure == "Pauli":  # It has few formulas in a symbolic size or index.
                yield Setting(re.sub(r"\bd\b", "2", text), values=(("j", "1"), ("k", "2")))
            else:
                yield Setting(text, d=2 if seed % 2 else None)


@pytest.mark.parametrize(
    "setting",
    [*generated(range(2)), *(pytest.param(s, marks=pytest.mark.slow) for s in generated(range(2, 20)))],
    ids=lambda setting: setting.expression,
)
def test_every_fold_opens_on_a_generated_integrand(setting):
    assert open_every_fold(setting).course[-1][0] == 200


@pytest.mark.parametrize(
    "text",
    [
        "U X U'",
        "S~Symplectic(2*d); tr(ptr(S,1)^2)",
        "i abs(tr(U))^2",
        "tr(U)",
        "tr(U U')",
        "3",
        "p : Probability; (1 - p) abs(tr(U))^2",
    ],
)
def test_every_fold_opens_on_a_zero_imaginary_or_constant_value(text):
    assert open_every_fold(Setting(text)).errors_off < 5


def test_entries_are_written_out_under_a_sum_and_a_symbolic_index():
    text = "M ~ Symplectic(d); Z : Pauli(d); M.T Z Z M.T A M sum(b, <b|Z|b> |b><b| M.T) eye(d)[:, k]"
    assert "For }" in jobs.particular(Setting(text, 2), "")


def test_the_exact_value_is_not_rounded():
    shown = html.unescape(jobs.check(Setting("M ~ GUE(d); tr(M^8)", 3), 20_000).html)
    assert re.search(r"exact value is [^.]*\\\(5355\\\)", shown)


@pytest.mark.parametrize(
    ("number", "places", "text", "tex"),
    [
        (490912.3, None, "490900", "490900"),
        (490912.3, -3, "491000", "491000"),
        (4.9091e15, None, "4.909·10¹⁵", r"4.909 \cdot 10^{15}"),
        (-1.25e-9, 11, "−1.25·10⁻⁹", r"-1.25 \cdot 10^{-9}"),
        (0.001 - 0.5j, 2, "−0.50i", "-0.50i"),
        (1 / 3 - 2j, None, "0.3333 − 2i", "0.3333 - 2i"),
        (-1e-4, 2, "0", "0"),
    ],
)
def test_decimals_are_written_as_mathematics(number, places, text, tex):
    assert (decimal_text(number, places), decimal_latex(number, places)) == (text, tex)


def test_the_jobs_of_a_state_share_one_calculation(monkeypatch):
    calls, compute = [], average.compute
    monkeypatch.setattr(average, "compute", lambda problem: calls.append(problem) or compute(problem))
    setting = Setting("tr((U A U' C)^2)", values=(("unused", "1"),), matrices=(("B", "identity"),))
    for job in jobs.integral, jobs.key, jobs.steps, jobs.take_away:
        job(setting)
    jobs.particular(setting, "")
    assert len(calls) == 1
