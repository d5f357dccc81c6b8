"""The folds under an integral's result: which are offered, and what each is to show."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from haarwidgets.errors import NotPolynomialError
from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.compute.distribution import Draw
from haarwidgets.panels.integral.compute.reading import Needs
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.parts import Fold, View, button, group, samples_menu, show
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.runner import Calls

if TYPE_CHECKING:
    from haarwidgets.panels.integral.panel import IntegralPanel


class Folds:
    """The panel's trait `folds` lists the names of those that are open."""

    def __init__(self, panel: "IntegralPanel") -> None:
        self._panel = panel
        self._offers = jobs.Offers(None, False)
        self._needs: Needs | None = None
        self._turn: tuple[Setting | None, int] = None, 0  # How often a setting has been drawn again.
        self._compared = w.Checkbox(True, description="Compare with a small size", indent=False)
        self._compared.observe(panel._refresh, "value")
        drawing = [samples_menu(panel), button("Draw again, slowly", self._draw_again), self._compared]
        self._check_files, self._distribution_files = View(independent=True), View(independent=True)
        self._plot_files = View(quiet=True)
        self.steps = Fold("Show the steps")
        self.check = Fold("Check by sampling", samples_menu(panel), independent=True)
        self.distribution = Fold("Distribution", group(drawing, "hw-row", "hw-drawing"), independent=True)
        self.ensembles = Fold("Compare ensembles")
        self.plot, self.table = Fold("Plot against d"), Fold("Table of entries")
        self.take_away = Fold("Take away", self._check_files, self._distribution_files, self._plot_files)
        names = "steps", "check", "distribution", "ensembles", "plot", "table", "take_away"
        self.by_name: dict[str, Fold] = {name: getattr(self, name) for name in names}
        self._open_listed()
        panel.observe(self._open_listed, "folds")
        for name, fold in self.by_name.items():
            fold.toggle.observe(partial(self._toggled, name), "value")
        self.offer(None)

    def offer(self, details: object) -> None:
        """Show the headings that suit what a job has found out about the text."""
        self._offers = details if isinstance(details, jobs.Offers) else self._offers
        self._needs = details if isinstance(details, Needs) else self._needs
        self.plot.toggle.description = self._offers.plot or "Plot against d"
        self._offered = {
            self.distribution: bool(self._needs and self._needs.distributed),
            self.ensembles: bool(self._needs and self._needs.comparable),
            self.plot: bool(self._offers.plot),
            self.table: self._offers.table,
        }
        for fold, offered in self._offered.items():
            show(fold, offered)

    def calls(self, setting: Setting, outcome: Callable[[View], Any], main: View) -> Calls:
        """A plot's files are made from the `outcome` of its fold, so that nothing is sampled again."""
        # Other ensembles may have a method where this one has none. Else they wait for its cached result.
        self.ensembles.independent = isinstance(outcome(main), NotPolynomialError)
        samples = self._panel.samples
        if self._turn[0] != setting:
            self._turn = setting, 0
        show(self._compared, setting.d is not None or bool(setting.values))
        draw = Draw(setting, samples, self._turn[1], self._compared.value)
        check, drawn = (
            getattr(outcome(fold), "details", None) if fold.wanted and self.take_away.wanted else None
            for fold in (self.check, self.distribution)
        )
        plotted = self.take_away.wanted and self.plot.wanted and self._offers.plot
        calls: dict[View, partial[Any] | None] = {
            self.steps: partial(jobs.steps, setting),
            self.ensembles: partial(jobs.ensembles, setting),
            self.plot: partial(jobs.plot, setting),
            self.table: partial(jobs.table, setting),
            self.take_away: partial(jobs.take_away, setting),
            self.check: partial(jobs.check, setting, samples),
            self.distribution: partial(jobs.distribution, draw),
            self._check_files: None,
            self._distribution_files: None,
            self._plot_files: partial(jobs.plot_files, setting) if plotted else None,
        }
        if check and check.request == (setting, samples):
            calls[self._check_files] = partial(jobs.sampling_files, check)
        if drawn and drawn.draw == draw:
            calls[self._distribution_files] = partial(jobs.distribution_downloads, drawn)
        return calls | {fold: None for fold, offered in self._offered.items() if not offered}

    def _draw_again(self) -> None:
        with ui_lock:
            self._turn = self._turn[0], self._turn[1] + 1
            self._panel._refresh()

    def _listed(self) -> list[str]:
        return self._panel.folds.replace(",", " ").split()

    def _open_listed(self, _: Any = None) -> None:
        with ui_lock:
            for name, fold in self.by_name.items():
                fold.toggle.value = name in self._listed()

    def _toggled(self, name: str, change: Any) -> None:
        with ui_lock:
            if change.new != (name in self._listed()):
                self._panel.folds = ",".join(own for own, fold in self.by_name.items() if fold.wanted)
