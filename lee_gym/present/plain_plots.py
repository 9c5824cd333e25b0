"""Small plots of results that have no page or picture of their own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from ..terminal import printable
from ..units import WIND_BIN_M_S
from .figures import COLOURS, INK, label_ticks, new_figure, plain_text

if TYPE_CHECKING:
    from ..blade.coating_fit import CoatingFit
    from ..blade.erosion_tests import ErosionTests
    from ..blade.turbine import Turbine

_LABEL_LENGTH = 36
_RECORDS = {"wind_speed": "Wind (m/s)", "rain": "Rain (mm a day)", "wave_height": "Wave height (m)"}
_SEVERITIES = {0: "an inspection", 3: "severity 3", 5: "severity 5"}


def power_figure(turbine: "Turbine") -> Figure:
    figure, (clean, lost) = new_figure(1, 2, (9, 3.6))
    wind = (np.arange(len(turbine.power_kw)) + 0.5) * WIND_BIN_M_S
    clean.plot(wind, turbine.power_kw)
    lost.plot(wind, turbine.loss_kw[:, -1].sum(axis=0), color=COLOURS[1])
    clean.set(xlabel="Wind at hub height (m/s)", ylabel="Clean power (kW)")
    lost.set(xlabel="Wind at hub height (m/s)", ylabel="Lost at full erosion (kW)")
    figure.suptitle(plain_text(printable(turbine.name)))
    return figure


def coating_figure(tests: "ErosionTests", fits: Mapping[str, "CoatingFit"], tip_m_s: float, endpoint: str) -> Figure:
    figure, (axes,) = new_figure()
    speed, water, failed = tests[:3]
    span = np.array([0.95 * min(speed.min(), tip_m_s), 1.05 * max(speed.max(), tip_m_s)])
    for (label, fit), style in zip(fits.items(), ("-", "--"), strict=False):
        axes.plot(span, fit.impingement_m(span), style, label=label)
    axes.plot(speed[failed], water[failed], "o", color=INK, markersize=3, label="tests")
    if not failed.all():
        axes.plot(speed[~failed], water[~failed], "^", color=INK, fillstyle="none", label="stopped early")
    axes.axvline(tip_m_s, color=INK, linestyle=":", linewidth=1, label="the turbine's tip")
    axes.set(xlabel="Speed (m/s)", ylabel=f"Water until {endpoint} (m, log scale)", xscale="log", yscale="log")
    label_ticks(axes.yaxis)
    label_ticks(axes.xaxis)
    axes.set_xticks([tick for tick in range(20, 401, 20) if span[0] <= tick <= span[1]])
    axes.legend(frameon=False)
    return figure
