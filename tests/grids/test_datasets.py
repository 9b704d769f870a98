import dask
import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

from tests.grids.builders import GRAVITY, column_dataset
from workers import Refusal
from workers.datasets import freezing_level_dataset
from workers.methods.best_level import best_level
from workers.methods.freezing_level import freezing_level


def archive():
    given = column_dataset(days=6)
    given.prmsl[0, 0, 0] = np.nan
    terrain = xr.full_like(given.prmsl[0], 2500.0).drop_vars("time").assign_attrs(units="m")
    return given.assign(orog=terrain)


@pytest.mark.parametrize("precip", [False, True])
def test_a_dataset_gets_the_answers_of_the_array_functions(precip):
    given = archive()
    levels = freezing_level_dataset(given, precip=precip)
    column = given.prmsl.values / 100, *given.gh.values, given.time.values[:, None, None]
    how = {"lat_deg": given.lat.values[:, None], "precip": precip}
    best_ft = best_level(*column, **how).freezing_level_ft
    np.testing.assert_array_equal(levels.freezing_level_ft, freezing_level(*column, **how)[0])
    np.testing.assert_array_equal(levels.best_freezing_level_ft, best_ft.round())
    assert levels.best_at_or_below_ground.sum() == (best_ft <= 2500 / 0.3048).sum() > 0
    assert levels.status.sum() == 1


def test_nothing_is_computed_until_it_is_asked_for():
    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        levels = freezing_level_dataset(archive().chunk(time=2, lon=3, level=1))
    assert {array.chunks for array in levels.values()} == {((2, 2, 2), (3,), (3, 1))}


def test_a_cluster_on_loopback_gives_the_same_answer_from_a_file(tmp_path):
    archive().to_netcdf(tmp_path / "a.nc")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "protocol": "tcp",
        "processes": False,
    }
    # The scheduler serves a health page even with no dashboard, so that gets an address too.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=quiet, **loopback
        ) as cluster,
        Client(cluster) as client,
        xr.open_dataset(tmp_path / "a.nc", chunks={"time": 1}) as lazy,
    ):
        sockets = psutil.Process().net_connections()
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        levels = client.compute(freezing_level_dataset(lazy)).result()
    xr.testing.assert_identical(levels, freezing_level_dataset(archive()))


def test_members_model_calendars_and_unstated_units_are_handled():
    given = archive()
    times = xr.date_range("2022-01-01", periods=6, calendar="360_day", use_cftime=True)
    other = given.assign(gh=given.gh * GRAVITY).drop_attrs().assign_coords(time=times)
    levels = freezing_level_dataset(other.expand_dims(member=2))
    np.testing.assert_array_equal(levels.t700_c[1], freezing_level_dataset(given).t700_c)


@pytest.mark.parametrize(
    ("change", "date", "cause"),
    [
        (lambda d: d.drop_vars("time"), None, "no times"),
        (lambda d: d, "2022-01-01", "its own times"),
        (lambda d: d.drop_vars("lat"), None, "no latitude"),
        (lambda d: d.assign(prmsl=d.prmsl.assign_attrs(units="K")), None, "no unit of"),
    ],
)
def test_what_cant_be_answered_is_refused_at_once(change, date, cause):
    with pytest.raises(Refusal, match=cause):
        freezing_level_dataset(change(archive()), date=date)
