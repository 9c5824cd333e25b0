"""Sources of weather: each gives a month of 10-minute wind, rain and waves, and knows no blade.

``source.open_source`` makes one, ``source.draw_month`` draws from it, and ``tape`` reads what was drawn.
"""
