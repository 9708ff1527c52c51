"""Ask PROJ which operations it would choose among to take a system to WGS 84, when it has no grids.

GDAL's bindings do not list operations, so this calls PROJ's C library.
"""

import ctypes
import ctypes.util
import functools
import math
from ctypes import POINTER, Structure, byref, c_char_p, c_double, c_int, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Box = tuple[float, float, float, float]

# From proj.h.
PARTIAL_INTERSECTION = 1
DISCARD_OPERATION_IF_MISSING_GRID = 1
LONGITUDE_LATITUDE = 0
FORWARD = 1

WORLD: Box = (-180, -90, 180, 90)
STEPS_ALONG_A_SIDE = 20


class Coordinate(Structure):
    _fields_ = [("x", c_double), ("y", c_double), ("z", c_double), ("t", c_double)]


@dataclass(frozen=True)
class Operation:
    pipeline: str
    accuracy: float  # In metres, or infinite where none is stated.
    area: Box  # In degrees.
    reach: Box | None  # Where PROJ applies it, in the system's own x and y. None for everywhere.
    is_ballpark: bool
    is_offshore: bool


library = ctypes.CDLL(ctypes.util.find_library("proj"))


def bind(name: str, result: Any, *arguments: Any) -> Any:
    """A function of the library. All but a few take the context first, which is left at its default."""
    function = getattr(library, f"proj_{name}")
    function.restype = result
    function.argtypes = arguments
    return function


P = c_void_p
set_search_paths = bind("context_set_search_paths", None, P, c_int, POINTER(c_char_p))
set_enable_network = bind("context_set_enable_network", c_int, P, c_int)
log_level = bind("log_level", c_int, P, c_int)
create = bind("create", P, P, c_char_p)
destroy = bind("destroy", P, P)
create_factory = bind("create_operation_factory_context", P, P, c_char_p)
set_spatial_criterion = bind("operation_factory_context_set_spatial_criterion", None, P, P, c_int)
set_grid_use = bind("operation_factory_context_set_grid_availability_use", None, P, P, c_int)
create_operations = bind("create_operations", P, P, P, P, P)
list_count = bind("list_get_count", c_int, P)
list_get = bind("list_get", P, P, P, c_int)
list_destroy = bind("list_destroy", None, P)
as_proj_string = bind("as_proj_string", c_char_p, P, P, c_int, P)
get_accuracy = bind("coordoperation_get_accuracy", c_double, P, P)
has_ballpark = bind("coordoperation_has_ballpark_transformation", c_int, P, P)
get_area = bind("get_area_of_use", c_int, P, P, *[POINTER(c_double)] * 4, POINTER(c_char_p))
get_geodetic_crs = bind("crs_get_geodetic_crs", P, P, P)
get_datum = bind("crs_get_datum_forced", P, P, P)
create_axes = bind("create_ellipsoidal_2D_cs", P, P, c_int, c_char_p, c_double)
create_geographic_crs = bind("create_geographic_crs_from_datum", P, P, c_char_p, P, P)
create_crs_to_crs = bind("create_crs_to_crs_from_pj", P, P, P, P, P, P)
put_x_first = bind("normalize_for_visualization", P, P, P)
transform = bind("trans", Coordinate, P, c_int, Coordinate)


class Proj:
    def __init__(self, folder: Path) -> None:
        """The folder holds proj.db and nothing else."""
        set_search_paths(None, 1, (c_char_p * 1)(bytes(folder)))
        set_enable_network(None, 0)
        log_level(None, 0)
        self.wgs84 = create(None, b"EPSG:4326")
        self.factory = create_factory(None, None)
        set_spatial_criterion(None, self.factory, PARTIAL_INTERSECTION)
        set_grid_use(None, self.factory, DISCARD_OPERATION_IF_MISSING_GRID)

    def operations(self, code: str) -> list[Operation]:
        """In PROJ's order. One that spans the antimeridian is listed once for each side."""
        system = create(None, code.encode())
        listed = create_operations(None, system, self.wgs84, self.factory)
        count = list_count(listed)
        from_degrees = way_from_degrees(system) if count > 1 else None
        found = []
        for index in range(count):
            operation = list_get(None, listed, index)
            found += describe(operation, from_degrees)
            destroy(operation)
        list_destroy(listed)
        return found

    @functools.cache
    def way_from_degrees(self, code: str) -> int:
        return way_from_degrees(create(None, code.encode()))

    def project(self, code: str, longitude: float, latitude: float) -> tuple[float, float]:
        """The longitude is from the system's own prime meridian."""
        way = self.way_from_degrees(code)
        projected = transform(way, FORWARD, Coordinate(longitude, latitude, 0, math.inf))
        return projected.x, projected.y

    def to_wgs84(self, code: str, positions: list[tuple[float, float]]) -> list[Coordinate]:
        """Longitudes and latitudes, which are infinite where PROJ fails."""
        way = put_x_first(None, create_crs_to_crs(None, create(None, code.encode()), self.wgs84, None, None))
        return [transform(way, FORWARD, Coordinate(x, y, 0, math.inf)) for x, y in positions] if way else []


def run(step: str, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Put a coordinate through some steps of a pipeline."""
    pipeline = create(None, f"+proj=pipeline {step}".encode())
    result = transform(pipeline, FORWARD, Coordinate(x, y, z, math.inf))
    destroy(pipeline)
    return result.x, result.y, result.z


def way_from_degrees(system: int) -> int:
    datum = get_datum(None, get_geodetic_crs(None, system))
    degrees = create_geographic_crs(None, b"degrees", datum, create_axes(None, LONGITUDE_LATITUDE, None, 0))
    return put_x_first(None, create_crs_to_crs(None, degrees, system, None, None))


def describe(operation: int, from_degrees: int | None) -> list[Operation]:
    edges = [c_double(edge) for edge in WORLD]
    area_name = c_char_p()
    get_area(None, operation, *map(byref, edges), byref(area_name))
    west, south, east, north = (edge.value for edge in edges)
    area = (west, south, east, north)
    sides = [area] if west <= east else [(west, south, 180, north), (-180, south, east, north)]
    if from_degrees is None or area == WORLD:
        reaches: list[Box | None] = [None]
    else:
        reaches = [box for side in sides if (box := box_around(side, from_degrees))]

    pipeline = (as_proj_string(None, operation, 0, None) or b"").decode()
    stated = get_accuracy(None, operation)
    accuracy = math.inf if stated < 0 else stated
    is_ballpark = bool(has_ballpark(None, operation))
    is_offshore = b"- offshore" in (area_name.value or b"")
    return [Operation(pipeline, accuracy, area, reach, is_ballpark, is_offshore) for reach in reaches if pipeline]


def box_around(area: Box, from_degrees: int) -> Box | None:
    """PROJ tests a position against the box around an area's projected outline, which is larger than the area."""
    west, south, east, north = area
    xs, ys = [], []
    for step in range(STEPS_ALONG_A_SIDE + 1):
        longitude = west + step * (east - west) / STEPS_ALONG_A_SIDE
        latitude = south + step * (north - south) / STEPS_ALONG_A_SIDE
        for place in (longitude, south), (longitude, north), (west, latitude), (east, latitude):
            projected = transform(from_degrees, FORWARD, Coordinate(*place, 0, math.inf))
            if math.isfinite(projected.x) and math.isfinite(projected.y):
                xs.append(projected.x)
                ys.append(projected.y)
    return (min(xs), min(ys), max(xs), max(ys)) if xs else None
