"""Mielke's listing in plain Python, step by step: the reference for tests and for speed."""

from math import log, sin


def listing(slp, h700, h500, month, day, precip=False):
    """Feet, millibars, and the 850, 700 and 500 mb temperatures."""
    solar = 2 * sin((month * 30 + day - 30) / 2 / 57.286) ** 2
    t700 = h500 * (9.8 / 287.04) / log(slp / 500) - 273 - 1
    t850 = h700 * (9.8 / 287.04) / log(slp / 700) - 273 + solar - 1
    mean = (h500 - h700) * 9.8 / (log(700 / 500) * 287.04) - 1
    t500 = 2 * mean - (t700 + 273) - 273
    if precip:
        t850, t700 = wet(t850, 850), wet(t700, 700)
    level = search(t850, t700, t500)
    return feet(slp, level, t850), level, t850, t700, t500


def search(t850, t700, t500):
    lapse = (t700 - t850) / 150
    if t700 > 0:
        pressure, t, lapse = 700, t700, (t500 - t700) / 200
        for step in range(1, 201):
            t += lapse * (600 / (650 - step) if step > 50 else 1)
            pressure -= 1
            if t <= 0:
                break
    elif t850 < 0:
        pressure, t = 850, t850
        for _ in range(200):
            t -= lapse
            pressure += 1
            if t >= 0:
                break
    else:
        pressure, t = 850, t850
        for _ in range(150):
            t += lapse
            pressure -= 1
            if t <= 0:
                break
    return pressure


def feet(slp, level, t850):
    middle = (level + 850) / 2
    lapse = -t850 / (850 - level)
    # A FORTRAN DO loop runs at least once.
    steps = int(middle) - 850 + 1 if middle > 850 else max(1, int(850 - middle))
    t = t850
    for _ in range(steps):
        t += lapse
    virtual = t + 1 + 273
    if level > 700:
        virtual -= 1
    height = log(slp / level) * virtual * 287.04 / 9.8 * 3.28
    return max(0, int((height + 50) / 100) * 100)


def wet(dry, level):
    exponent = 5420.51 * (0.00366 - 1 / (dry + 273)) + log(0.8) + 1.81 - 21.649
    dew = -5420.51 / exponent - 273
    t = dew - (0.212 + 0.00157 * dew - 0.000436 * dry) * (dry - dew)
    pressure = int(level * ((t + 273) / (dry + 273)) ** 3.5 / 10 + 0.5) * 10
    while pressure != level:
        vapour = 6.11 * 10 ** (7.567 * t / (239.7 + t))
        heat = 2428.45 + (303 - (t + 273)) * 204.6 / 80
        above = pressure + 0.622 * heat * vapour / (0.287 * (t + 273))
        below = pressure + 0.622 * vapour * heat**2 / (1.003 * 0.461 * (t + 273) ** 2)
        t += 0.287 * (t + 273) / (1.003 * pressure) * above / below
        pressure += 1
    return t
