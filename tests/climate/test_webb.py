"""Webb (1977) to his printed digits, and the cases that he doesn't meet."""

import numpy as np
import pytest
from scipy import stats

from tests.support import run
from workers import Refusal
from workers.methods.normality import fit_webb

# T, the incomplete gamma function, and his P(T): the chance of a value above T.
TABLE_2 = [
    (37, 0.00085, 0.00006),
    (35, 0.01592, 0.00120),
    (30, 0.35198, 0.02648),
    (25, 1.45297, 0.10930),
    (20, 3.26784, 0.24583),
    (15, 5.40220, 0.40640),
    (12, 6.66542, 0.50143),
    (10, 7.46000, 0.56120),
    (5, 9.20132, 0.69220),
    (0, 10.54511, 0.79329),
    (-5, 11.51347, 0.86614),
    (-10, 12.17533, 0.91593),
    (-15, 12.60905, 0.94856),
    (-20, 12.88370, 0.96922),
    (-25, 13.05274, 0.98194),
    (-30, 13.15430, 0.98958),
    (-35, 13.21409, 0.99407),
    (-40, 13.24867, 0.99668),
    (-45, 13.26836, 0.99816),
    (-50, 13.27942, 0.99899),
    (-55, 13.28556, 0.99945),  # Misprinted as 0.99956, beside a Q of 0.00055.
    (-60, 13.28893, 0.99970),
]
COLD = [-18, -5, 2, 8, 10, 12, 14, 17, 20, 25]


def test_the_worked_example_has_webbs_statistics_and_parameters():
    data = run("RUN:NORM EXAMPLE").data
    assert (data["n"], data["base"], data["units"]) == (100, 39, "F")
    assert (data["mean"], round(data["sd"], 2)) == (pytest.approx(9.97), 13.86)
    assert round(data["skew"], 3) == -0.439
    assert data["shape"] == pytest.approx(4.595307802, abs=5e-9)
    assert data["scale"] == pytest.approx(6.317313496, abs=5e-9)


def test_all_22_rows_of_table_2_are_reproduced():
    table = run("RUN:NORM EXAMPLE").data["table"]
    assert len(table) == 22
    for row, (value, gamma, above) in zip(table, TABLE_2, strict=True):
        assert row["value"] == value
        assert row["incomplete_gamma"] == pytest.approx(gamma, abs=1.5e-5)
        assert row["above"] == pytest.approx(above, abs=5.1e-6)
        assert row["below"] == pytest.approx(1 - above, abs=5.1e-6)
        assert row["z"] == pytest.approx(stats.norm.ppf(row["below"]))


@pytest.mark.parametrize(("at", "chance"), [("25,-8", 0.789), ("16,32", 0.363)])
def test_the_chance_between_two_values_is_given(at, chance):
    reply = run(f"RUN:NORM EXAMPLE AT={at}")
    assert reply.data["between"][0]["chance"] == pytest.approx(chance, abs=5e-4)
    assert any("between" in line and f"{chance:.1%}" in line for line in reply.text)


def test_the_base_can_keep_decimals():
    assert run("RUN:NORM EXAMPLE DECIMALS=2").data["base"] == 39.13


def test_positive_skew_is_the_mirror_of_negative_skew():
    cold, mirrored = fit_webb(COLD), fit_webb(np.negative(COLD))
    assert (cold.reflected, mirrored.reflected, mirrored.base) == (True, False, -cold.base)
    assert mirrored.above([3]) == pytest.approx(cold.below([-3]))


@pytest.mark.parametrize("sign", [1, -1])
def test_quantiles_undo_chances(sign):
    fit, chances = fit_webb(sign * np.array(COLD)), [1e-6, 0.3, 0.99]
    assert fit.below(fit.quantile(chances)) == pytest.approx(chances)


def test_positive_values_with_positive_skew_need_no_base():
    values = np.random.default_rng(1).gamma(3, 2, 500)
    fit = fit_webb(values)
    assert fit.base == 0
    assert fit.shape == pytest.approx(stats.gamma.fit(values, floc=0)[0], rel=2e-3)


def test_a_base_truncated_onto_the_sample_is_moved_outward_with_a_warning():
    reply = run("RUN:NORM 1/5/9.8/10/10/10/10.2")
    assert reply.data["base"] == 11
    assert any("moved outward to 11" in warning for warning in reply.warnings)


def test_the_base_stays_outside_a_sample_too_large_for_the_formula():
    values = 40 - np.random.default_rng(2).gamma(4, 6, 50_000)
    fit = fit_webb(values, decimals=3)
    assert fit.base_rule == "moved"
    assert fit.base > values.max()


def test_a_narrow_sample_gets_a_base_with_decimals():
    assert fit_webb(np.array(COLD) / 1000).base == pytest.approx(0.034)


def test_the_moment_skew_settles_a_tie_and_skew_overrules_it():
    tied = "RUN:NORM -9/-1/0/0/3/3/4/0/0 UNITS=C"
    assert run(tied).data["reflected"]
    assert any("mean equals the median" in warning for warning in run(tied).warnings)
    assert not run(f"{tied} SKEW=POS").data["reflected"]


def test_skews_of_opposite_sign_are_pointed_out():
    assert any("SKEW=NEGATIVE" in w for w in run("RUN:NORM -20/0/0/0/1/1/9/9/9/9/9/0/1").warnings)


def test_a_given_base_sets_the_side():
    data = run("RUN:NORM EXAMPLE BASE=-60").data
    assert (data["base"], data["reflected"]) == (-60, False)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (COLD, {"base": 25}, "outside the sample"),
        (COLD, {"base": 40, "skew": "positive"}, "contradicts"),
        (COLD, {"base": 1e15}, "too far"),
        ([1, 2, 3], {}, "too small"),
        ([0.1] * 9, {}, "constant"),
        ([0] * 9, {}, "all zeros"),
        ([*COLD, np.nan], {}, "missing"),
    ],
)
def test_what_cannot_be_fitted_is_refused(values, options, words):
    with pytest.raises(Refusal, match=words):
        fit_webb(values, **options)
