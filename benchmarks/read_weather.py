"""CPU time and peak memory of reading 10-minute wind, rain and waves from a CSV: python benchmarks/read_weather.py"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from lee_gym.units import STEPS_PER_YEAR
from lee_gym.weather.readers import read_records


def write_years(path: Path, years: int) -> None:
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,wind_speed_100m (m/s),rain (mm),wave_height (m),direction,temperature\n")
        for year in range(years):
            times = np.datetime64("1990-01-01T00:00") + 10 * (year * STEPS_PER_YEAR + np.arange(STEPS_PER_YEAR))
            values = random.weibull(2, (STEPS_PER_YEAR, 3)) * [10, 0.02, 1.5]
            rows = zip(times.astype(str).tolist(), values.tolist(), strict=True)
            file.writelines(f"{at},{wind:.2f},{rain:.2f},{wave:.2f},270,9.5\n" for at, (wind, rain, wave) in rows)


def measure(path: Path) -> None:
    start = time.process_time()
    rows = len(read_records([path]).wind_speed[0].values)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{rows:>9,} rows: {time.process_time() - start:.1f} CPU s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for years in (3, 10, 30):
            write_years(Path(folder, "records.csv"), years)
            # A process of its own, so that the peak is the reader's.
            process = multiprocessing.get_context("spawn").Process(target=measure, args=[Path(folder, "records.csv")])
            process.start()
            process.join()
