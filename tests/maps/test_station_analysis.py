import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from tests.maps.charts import example, heights, rms
from tests.support import run
from workers.methods.hemisphere import band

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def reports(count=450, west=0, east=360):
    random = np.random.default_rng(0)
    lat, lon = random.uniform(20, 70, count), random.uniform(west, east, count)
    height = map_coordinates(np.tile(example(), 3), [(70 - lat) / 5, lon / 5 + 72], mode="nearest")
    return np.column_stack([lat, lon, height + random.normal(0, 8, count)])


def table(tmp_path, rows, times=None):
    lines = [",".join(f"{value:.2f}" for value in row) for row in rows]
    if times:
        lines = [f"{line},{times[at % len(times)]}" for at, line in enumerate(lines)]
    path = tmp_path / "stations.csv"
    path.write_text("\n".join(["lat,lon,height" + ",time" * bool(times), *lines]))
    return path


def test_stations_are_analysed_and_gross_errors_named(tmp_path):
    rows = reports()
    rows[[10, 200], 2] += [-300, 250]
    reply = run(f"RUN:POLY @{table(tmp_path, rows)}")
    assert rms(heights(reply)[0] - example()) < 25
    assert [each["line"] for each in reply.data["rejected"]] == [12, 202]
    assert reply.data["rejected"][0]["expected_m"] == pytest.approx(rows[10, 2] + 300, abs=50)
    assert "line 12" in reply.warnings[0]


def test_an_area_without_stations_is_silent_and_gets_filled(tmp_path):
    path = table(tmp_path, reports(300, 150, 390))
    assert np.isnan(heights(run(f"RUN:POLY @{path}"))[0, band(60, 120)]).all()
    reply = run(f"RUN:SILENT @{path}")
    sd_m = heights(reply, "sd")[0]
    assert rms((heights(reply)[0] - example())[band(30, 150)]) < 100
    assert 0 < 3 * sd_m[band(180, 350)].mean() < sd_m[band(60, 120)].mean()


def test_stations_in_a_blanked_gap_cannot_reach_the_fill(tmp_path):
    rows = reports(200)
    first = run(f"RUN:SILENT @{table(tmp_path, rows)} GAP=30E-150E")
    rows[(rows[:, 1] > 30) & (rows[:, 1] < 150), 2] -= 40
    second = run(f"RUN:SILENT @{table(tmp_path, rows)} GAP=30E-150E")
    assert (heights(first) == heights(second)).all()
    assert second.data["score"]["bias_m"] > first.data["score"]["bias_m"] + 30


@pytest.mark.parametrize("option", ["CLIM", "PRIOR"])
def test_nor_can_they_reach_it_through_the_same_table(tmp_path, option):
    path = table(tmp_path, reports(80))
    command = f"RUN:SILENT @{path} GAP=30E-150E"
    assert (heights(run(f"{command} {option}=@{path}")) == heights(run(command))).all()


@pytest.mark.parametrize("apart_deg", [0, 0.02])
def test_a_repeated_wrong_report_does_not_condemn_its_good_neighbour(tmp_path, apart_deg):
    rows = reports()
    wrong = rows[9] + np.outer([1, 2], [apart_deg, 0, 0]) + [0.5, 0.5, 200]
    reply = run(f"RUN:POLY @{table(tmp_path, np.vstack([rows, wrong]))}")
    assert [each["line"] for each in reply.data["rejected"]] == [452, 453]


def test_poly_sends_a_thin_network_on_to_silent(tmp_path):
    rows = reports()
    reply = run(f"RUN:POLY @{table(tmp_path, rows[rows[:, 0] > 32])}")
    assert "over 1,000 km from a station. Use RUN:SILENT" in reply.error["message"]


def test_launch_times_join_their_synoptic_hour_and_far_stations_are_counted(tmp_path):
    rows = np.vstack([reports(), [-33.9, 151.2, 5700]])
    reply = run(f"RUN:SILENT @{table(tmp_path, rows, ['2011-10-10 23:10', '2011-10-11 00:00'])}")
    assert [each["time"] for each in reply.data["maps"]] == ["2011-10-11T00:00:00"]
    assert any("1 report outside 15N to 75N, first on line 452" in w for w in reply.warnings)


def test_one_continents_stations_give_a_warning(tmp_path):
    reply = run(f"RUN:SILENT @{table(tmp_path, reports(70, 235, 290))}")
    assert "over half of the longitudes" in reply.warnings[-1]


def test_a_handful_of_stations_is_refused(tmp_path):
    reply = run(f"RUN:SILENT @{table(tmp_path, reports(6))}")
    assert "Too little is known" in reply.error["message"]
