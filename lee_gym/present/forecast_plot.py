"""The erosion front and the energy loss of a blade without maintenance."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..evaluation.forecast import Forecast
from .figures import COLOURS, new_figure, plain_text


def forecast_figure(forecast: Forecast, title: str) -> Figure:
    """Years to failure along the blade, beside the loss of annual energy by year."""
    figure, (front, energy) = new_figure(1, 2, (10, 4))
    figure.suptitle(plain_text(title))
    life_years, radii = forecast.scenario.life_months / 12, forecast.station_radii_m

    low, median, high = (np.minimum(years, life_years) for years in forecast.failure_years)
    fails = np.isfinite(forecast.failure_years.median)
    front.vlines(radii, low, high, color=COLOURS[0], alpha=0.3, linewidth=9)
    front.plot(radii[fails], median[fails], "o-", markersize=4)
    if not fails.all():
        label = "median outlasts the turbine"
        front.plot(radii[~fails], median[~fails], "^", color=COLOURS[2], label=label, clip_on=False)
        front.legend(loc="lower left")
    front.set(xlabel="radius (m)", ylabel="years to failure", ylim=(0, 1.04 * life_years))

    loss = forecast.aep_loss_percent
    years = np.arange(1, loss.median.size + 1)
    causes = "weather and coating" if forecast.coating_uncertainty else "weather"
    energy.plot(years, loss.median, "o-", markersize=3, label="median", clip_on=False)
    energy.fill_between(years, loss.low, loss.high, alpha=0.3, linewidth=0, label=f"2.5 to 97.5 %, {causes}")
    energy.set(xlabel="year", ylabel="annual energy lost (%)")
    energy.set_ylim(min(loss.low.min(), 0), max(1.2 * loss.high.max(), 0.1))
    energy.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    energy.legend(frameon=False, loc="upper left", ncols=2)
    return figure
