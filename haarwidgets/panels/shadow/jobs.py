"""The jobs of the shadow panel. Each computes the data of one view, and renders it."""

from haarwidgets.panels import markup
from haarwidgets.panels.decimals import typed_decimals
from haarwidgets.panels.matrices import PRESETS
from haarwidgets.panels.shadow import compute, render
from haarwidgets.panels.shadow.compute import ShadowSetting

_NEEDS_NUMBERS = markup.note("Choose a number for the size d to sample the shadow.")


def moment(setting: ShadowSetting, powers: tuple[int, int]) -> markup.Answer:
    found = compute.moment(setting, powers)
    return markup.Answer(render.moment_html(found), found.result)


def matrix(setting: ShadowSetting) -> str:
    shadow = compute.shadow_of(setting)
    return render.matrix_html(shadow.X, setting.matrix in PRESETS) if shadow else ""


def plot(setting: ShadowSetting, samples: int) -> str:
    shadow = compute.shadow_of(setting)
    return render.plot_html(compute.cloud(shadow, samples)) if shadow else _NEEDS_NUMBERS


def table(setting: ShadowSetting, samples: int, order: int) -> str:
    shadow = compute.shadow_of(setting)
    return render.table_html(compute.compared_moments(shadow, samples, order)) if shadow else _NEEDS_NUMBERS


def take_away(setting: ShadowSetting, powers: tuple[int, int], samples: int) -> str:
    found = compute.moment(setting, powers)
    cloud = compute.cloud(found.shadow, samples) if found.shadow else None
    return render.take_away_html(found, cloud, typed_decimals([setting.matrix], commas=True))
