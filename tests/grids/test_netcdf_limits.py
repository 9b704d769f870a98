"""Small files that declare more than they hold, or that point outside themselves."""

import ctypes
import tracemalloc
from ctypes import c_int64, c_uint64

import netCDF4
import numpy as np
import pytest

from tests.grids.builders import TRUTH, assert_true_map, heights, netcdf, read
from workers import Refusal
from workers.grid import LATS_DEG, LONS_DEG
from workers.readers.attachment import Attachment
from workers.readers.grids import read_height_maps


def declaring(path, chunks=None, **sizes):
    """Only the first map is written, at the first level, which is 500 mb."""
    sizes = {"time": 1, "level": 1, "lat": 11, "lon": 72} | sizes
    with netCDF4.Dataset(path, "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, values in (("level", [500]), ("lat", LATS_DEG), ("lon", LONS_DEG)):
            axis = file.createVariable(name, "f4", name, zlib=True, chunksizes=[len(values)])
            axis[: len(values)] = values
        z = file.createVariable(
            "z", "f4", tuple(sizes), zlib=True, chunksizes=chunks or (1, 1, 11, 72)
        )
        if not chunks:
            z[0, 0, :11, :72] = TRUTH
    return path.read_bytes()


@pytest.mark.parametrize(
    "declared",
    [
        {"time": 10**9},
        {"time": 50_000},
        {"lat": 100_000, "lon": 100_000},
        {"lon": 10**9},
        {"time": 500_000, "chunks": (500_000, 1, 11, 72)},
    ],
)
def test_a_huge_declared_array_is_refused_unread(declared, tmp_path):
    with pytest.raises(Refusal, match="declares") as refused:
        read(declaring(tmp_path / "a.nc", **declared))
    assert refused.value.code == "too_large"


def test_only_the_wanted_level_of_a_large_array_is_unpacked(tmp_path):
    file = declaring(tmp_path / "a.nc", time=10, level=20_000)  # 630 MB in all.
    tracemalloc.start()
    maps = read(file)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_true_map(maps)
    assert np.isnan(maps.heights_m[1:]).all()
    assert peak_bytes < 60e6


class Hdf5:
    """The NetCDF library can't write links or external storage, but the HDF5 under it can."""

    def __init__(self):
        self.library = ctypes.CDLL(netCDF4._netCDF4.__file__)

    def __call__(self, name, *arguments):
        function = getattr(self.library, name)
        function.restype = c_int64
        return function(*(c_int64(a) if isinstance(a, int) else a for a in arguments))

    def constant(self, name):
        return c_int64.in_dll(self.library, name).value


@pytest.mark.parametrize("way", ["link", "external storage", "virtual dataset"])
def test_a_file_that_points_at_another_is_refused(way, tmp_path):
    for name in ("sent.nc", "other.nc"):
        heights().to_netcdf(tmp_path / name)
    other, call = bytes(tmp_path / "other.nc"), Hdf5()
    file = call("H5Fopen", bytes(tmp_path / "sent.nc"), 1, 0)
    if way == "link":
        call("H5Lcreate_external", other, b"/hgt", file, b"z500", 0, 0)
    else:
        space = call("H5Screate_simple", 3, (c_uint64 * 3)(*heights().shape), None)
        storage = call("H5Pcreate", call.constant("H5P_CLS_DATASET_CREATE_ID_g"))
        if way == "external storage":
            call("H5Pset_external", storage, other, 0, heights().nbytes)
        else:
            call("H5Pset_virtual", storage, space, other, b"/hgt", space)
        double = call.constant("H5T_NATIVE_DOUBLE_g")
        call("H5Dclose", call("H5Dcreate2", file, b"z500", double, space, 0, storage, 0))
    call("H5Fclose", file)
    with pytest.raises(Refusal, match="refers to other files"):
        read((tmp_path / "sent.nc").read_bytes())


def test_the_files_name_is_never_opened(tmp_path):
    (heights() + 50).to_netcdf(tmp_path / "a.nc")
    assert_true_map(read_height_maps(Attachment(str(tmp_path / "a.nc"), netcdf(heights()))))


def test_damage_inside_compressed_values_is_noticed(capfd):
    whole = bytearray(netcdf(heights(), encoding={"hgt": {"zlib": True, "shuffle": False}}))
    middle = len(whole) * 3 // 4
    whole[middle : middle + 50] = bytes(50)
    with pytest.raises(Refusal, match="damaged"):
        read(bytes(whole))
    assert capfd.readouterr() == ("", "")
