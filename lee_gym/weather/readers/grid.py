"""The choice of one point from a file that holds several."""

import numpy as np

from ...errors import InputError
from .options import ReadOptions

_EARTH_RADIUS_KM = 6371
REACH_KM = 60  # a little over the spacing of ERA5's coarsest grid, that of its waves


def nearest_points(
    name: str, latitudes: np.ndarray, longitudes: np.ndarray, options: ReadOptions
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The indices of the points within reach of the position, nearest first, and a note if none was given."""
    if not (np.abs(latitudes) <= 90).all() or not (np.abs(longitudes) <= 360).all():
        raise InputError(f"{name}: its latitudes and longitudes are not all degrees")
    longitudes = (longitudes - longitudes[0] + 180) % 360 - 180 + longitudes[0]  # unbroken across 0° and 180°
    extent = f"{latitudes.min():g} to {latitudes.max():g}° N, {longitudes.min():g} to {longitudes.max():g}° E"
    latitude, longitude, notes = options.latitude, options.longitude, []
    if latitude is None or longitude is None:
        latitude, longitude = (latitudes.min() + latitudes.max()) / 2, (longitudes.min() + longitudes.max()) / 2
        if len(latitudes) > 1:
            notes.append(f"read the middle of {len(latitudes):,} points ({extent}); --latitude and --longitude choose")
    north, east = np.radians(latitudes - latitude), np.radians(longitudes - longitude)
    haversine = (
        np.sin(north / 2) ** 2 + np.cos(np.radians(latitude)) * np.cos(np.radians(latitudes)) * np.sin(east / 2) ** 2
    )
    distance_km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    if distance_km.min() > REACH_KM:
        raise InputError(
            f"{name}: its nearest point is {distance_km.min():,.0f} km from {latitude:g}° N {longitude:g}° E; "
            f"give --latitude and --longitude within {extent}"
        )
    order = np.argsort(distance_km, kind="stable")
    return order[distance_km[order] <= REACH_KM], tuple(notes)
