"""Whether a NetCDF 4 file is self-contained.

HDF5 lets a file link to other files, or keep an array's values in them, and the NetCDF library
follows both. So the HDF5 library that it is built on lists the contents first, following nothing.
"""

import ctypes
import functools
from ctypes import POINTER, c_char_p, c_int, c_int64, c_size_t, c_uint, c_void_p
from typing import Any

import netCDF4

from workers import Refusal
from workers.readers.attachment import Attachment
from workers.readers.grids.variable import damaged

_HARD_LINK, _SOFT_LINK = 0, 1
_DATASET = 5
_VIRTUAL_LAYOUT = 3
_BORROW_BUFFER = 0x2 | 0x4
_OUTSIDE = 1
_Visitor = ctypes.CFUNCTYPE(c_int, c_int64, c_char_p, POINTER(c_int), c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "H5Eset_auto2": (c_int, c_int64, c_void_p, c_void_p),
    "H5LTopen_file_image": (c_int64, c_char_p, c_size_t, c_uint),
    "H5Lvisit": (c_int, c_int64, c_int, c_int, _Visitor, c_void_p),
    "H5Oopen": (c_int64, c_int64, c_char_p, c_int64),
    "H5Iget_type": (c_int, c_int64),
    "H5Dget_create_plist": (c_int64, c_int64),
    "H5Pget_layout": (c_int, c_int64),
    "H5Pget_external_count": (c_int, c_int64),
    "H5Idec_ref": (c_int, c_int64),
}


def check_hdf5(file: Attachment) -> None:
    call = _functions()
    call["H5Eset_auto2"](0, None, None)
    handle = call["H5LTopen_file_image"](file.data, len(file.data), _BORROW_BUFFER)
    if handle < 0:
        raise damaged(file.name, "HDF5 can't open it")
    try:
        verdict = call["H5Lvisit"](handle, 0, 0, _Visitor(_inspect), None)
    finally:
        call["H5Idec_ref"](handle)
    if verdict < 0:
        raise damaged(file.name, "HDF5 can't list its contents")
    if verdict == _OUTSIDE:
        raise Refusal(
            f"{file.name} refers to other files for its contents, and afos opens only what it is "
            "sent. Make a self-contained copy, as with: nccopy in.nc out.nc."
        )


@functools.cache
def _functions() -> dict[str, Any]:
    library = ctypes.CDLL(vars(netCDF4)["_netCDF4"].__file__)
    functions = {}
    for name, (result, *arguments) in _SIGNATURES.items():
        # HDF5 1.12 numbered the versions of H5Lvisit.
        function = getattr(library, f"{name}2", None) or getattr(library, name)
        function.restype, function.argtypes = result, arguments
        functions[name] = function
    return functions


def _inspect(group: int, name: bytes, link_type: Any, _: object) -> int:
    """0 to go on, `_OUTSIDE` for a link or an array that leads out of the file, -1 on an error."""
    if link_type[0] != _HARD_LINK:
        return 0 if link_type[0] == _SOFT_LINK else _OUTSIDE
    call = _functions()
    item = call["H5Oopen"](group, name, 0)
    if item < 0:
        return -1
    verdict = 0
    if call["H5Iget_type"](item) == _DATASET:
        storage = call["H5Dget_create_plist"](item)
        virtual = call["H5Pget_layout"](storage) == _VIRTUAL_LAYOUT
        verdict = _OUTSIDE if virtual or call["H5Pget_external_count"](storage) else 0
        call["H5Idec_ref"](storage)
    call["H5Idec_ref"](item)
    return verdict
