"""The plot of a site's synthetic weather against its records."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..units import MONTH_NAMES, STEPS_PER_DAY, STEPS_PER_HOUR, WIND_BIN_M_S
from ..weather import site_statistics
from ..weather.site_fit import SiteFit
from ..weather.wind_chain import BIN_CENTRES_M_S
from .figures import new_figure

_RECORDS: dict[str, Any] = {"label": "records", "marker": "o", "markersize": 4, "linestyle": "none", "zorder": 3}
_MONTHLY = {
    "wind_m_s": ("Mean wind at hub height", "m/s"),
    "rain_mm": ("Rain", "mm a month"),
    "wave_height_m": ("Mean significant wave height", "m"),
    "wave_deviation_m": ("Standard deviation of wave height", "m"),
    "workable_share": ("Workable 18-hour windows (1.5 m, 11 m/s)", "share"),
}


def site_figure(fit: SiteFit, months: dict[str, site_statistics.Pair]) -> Figure:
    """Draw the monthly statistics of ``compare_months``, and the wind's distribution and persistence."""
    rows = 2 if fit.waves is None else 4
    figure, (shares, memory, *axes) = new_figure(rows, 2, (10, 2.9 * rows))

    recorded, made = site_statistics.compare_wind_shares(fit)
    shares.plot(BIN_CENTRES_M_S, recorded / WIND_BIN_M_S, **_RECORDS)
    shares.plot(BIN_CENTRES_M_S, made / WIND_BIN_M_S, label="synthetic")
    shares.set(title=f"Wind at {fit.site.height_m:g} m", xlabel="m/s", ylabel="density, s/m", ylim=(0, None))
    shares.legend(frameon=False)

    lags_s, correlations = site_statistics.recorded_autocorrelation(fit.wind, 2 * 86400)
    memory.plot(lags_s / 3600, correlations, **_RECORDS)
    hours = np.arange(1, 2 * STEPS_PER_DAY + 1) / STEPS_PER_HOUR
    memory.plot(hours, site_statistics.chain_autocorrelation(fit.site, len(hours)))
    memory.set(title="Persistence of the 10-minute wind chains", xlabel="lag, hours", ylabel="autocorrelation")

    for axis, (name, pair) in zip(axes, months.items(), strict=False):
        axis.plot(pair.records, **_RECORDS)
        axis.plot(pair.synthetic)
        axis.set_xticks(range(12), [month[:3] for month in MONTH_NAMES])
        axis.set(title=_MONTHLY[name][0], ylabel=_MONTHLY[name][1], ylim=(0, 1.15 * np.nanmax(pair) or 1))
    for axis in axes[len(months) :]:
        axis.remove()
    return figure
