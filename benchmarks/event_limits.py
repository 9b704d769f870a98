"""How often the 95% limits of TSTM and HAIL hold the truth: `python -m benchmarks.event_limits`."""

import numpy as np
from scipy import stats

from workers.methods.event_days import fit_event_days
from workers.methods.event_limits import cumulative_limits

TRIALS = 1000
CLIMATES = ((0.2, 1e6), (2.4, 1e6), (0.7, 1.0), (2.1, 4.0), (7.4, 3.0), (32.0, 15.0))
"""The mean and k of a negative binomial, from Nevada's range. A huge k is Poisson."""


def coverage(mean: float, k: float, years: int, random: np.random.Generator) -> float:
    """The share of trials whose limits hold the true chance, at its 10%, 50% and 90% points."""
    truth = stats.nbinom(k, k / (k + mean))
    days = np.unique(truth.ppf([0.1, 0.5, 0.9]))
    chances, held = truth.cdf(days), []
    for counts in truth.rvs((TRIALS, years), random_state=random):
        low, high = cumulative_limits(fit_event_days(counts), days)
        held.append((low <= chances) & (chances <= high))
    return float(np.mean(held))


def main() -> None:
    random = np.random.default_rng(1972)
    print(f"Coverage in {TRIALS} simulated records; the aim is 95%")
    print("  mean        k  10 years  30 years  100 years")
    for mean, k in CLIMATES:
        shares = "".join(f"{coverage(mean, k, years, random):10.1%}" for years in (10, 30, 100))
        print(f"{mean:6}{'Poisson' if k > 1e5 else k:>9}{shares}")


if __name__ == "__main__":
    main()
