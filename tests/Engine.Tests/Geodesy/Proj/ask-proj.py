"""Print what GDAL and PROJ, with no grids and no network, say of each code on standard input.

    ask-proj.py wkt      the code, then its WKT in Esri's dialect, in OGC's WKT 1 and in WKT 2, where they exist
    ask-proj.py places   the code, then "x y longitude latitude" for places all over its area of use

Cells are separated by tabs. To record the places again, from the root of the repository:

    tail -qn +2 engine/Geodesy/Tables/{systems,replacements}.tsv | cut -f1 | sort -un \\
      | /usr/bin/python3 tests/Engine.Tests/Geodesy/Proj/ask-proj.py places \\
      | gzip -9n > tests/Engine.Tests/Geodesy/Proj/places.tsv.gz
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal, osr

LAST_OF_EPSG = 32767

# As shares of an area's width and height: about its middle, and towards each corner.
SHARES = [(0.503, 0.497), (0.061, 0.113), (0.887, 0.059), (0.941, 0.883), (0.117, 0.937)]


def system_of(code: int) -> osr.SpatialReference:
    system = osr.SpatialReference()
    is_esri = code > LAST_OF_EPSG and system.SetFromUserInput(f"ESRI:{code}") == 0
    if not is_esri:
        system.ImportFromEPSG(code)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def wkt(system: osr.SpatialReference) -> Iterator[str]:
    for dialect in "WKT1_ESRI", "WKT1_GDAL", "WKT2_2019":
        yield system.ExportToWkt([f"FORMAT={dialect}", "MULTILINE=NO"]) or ""


def places(system: osr.SpatialReference) -> Iterator[str]:
    area = system.GetAreaOfUse()
    if area.south_lat_degree < -90:
        area = system_of(int(system.GetAuthorityCode("GEOGCS"))).GetAreaOfUse()
    width = (area.east_lon_degree - area.west_lon_degree) % 360 or 360
    height = area.north_lat_degree - area.south_lat_degree

    degrees = osr.SpatialReference()
    degrees.ImportFromProj4(f"+proj=longlat +a={system.GetSemiMajor()} +b={system.GetSemiMinor()}")
    from_degrees = osr.CoordinateTransformation(degrees, system)
    to_wgs84 = osr.CoordinateTransformation(system, system_of(4326))
    if from_degrees.this is None or to_wgs84.this is None:
        return
    for across, up in SHARES:
        longitude = math.remainder(area.west_lon_degree + across * width, 360)
        x, y, _ = from_degrees.TransformPoint(longitude, area.south_lat_degree + up * height)
        x, y = (round(value, 0 if system.IsProjected() else 3) for value in (x, y))
        longitude, latitude, _ = to_wgs84.TransformPoint(x, y)
        if math.isfinite(x + y + longitude) and abs(latitude) <= 90:
            yield f"{x:.10g} {y:.10g} {longitude:.7f} {latitude:.7f}"


def main() -> None:
    answer = {"wkt": wkt, "places": places}[sys.argv[1]]
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    database = next(path for folder in osr.GetPROJSearchPaths() if (path := Path(folder, "proj.db")).exists())
    with tempfile.TemporaryDirectory() as without_grids:
        Path(without_grids, "proj.db").symlink_to(database)
        osr.SetPROJSearchPaths([without_grids])
        osr.SetPROJEnableNetwork(False)
        for code in map(int, sys.stdin.read().split()):
            print(code, *answer(system_of(code)), sep="\t")


main()
