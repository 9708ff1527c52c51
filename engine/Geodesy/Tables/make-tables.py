#!/usr/bin/env -S python3 -B
"""Write the tables that are beside this file from PROJ's database.

Needs PROJ and GDAL's Python bindings (Debian: python3-gdal). The first line of each table names its columns.
Angles are in degrees and lengths in metres, whatever the registry's own units. Only the middle of a system and the
reach of a choice are in the system's own x and y.
"""

import itertools
import json
import math
import re
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal, osr
from proj_operations import WORLD, Box, Coordinate, Proj
from shift_table import CHOICE_COLUMNS, SHIFT_COLUMNS, Cells, ShiftTable

METHODS = {
    "Transverse Mercator": "TransverseMercator",
    "Transverse Mercator (South Orientated)": "TransverseMercator",
    "Lambert Conic Conformal (1SP)": "ConformalConic",
    "Lambert Conic Conformal (2SP)": "ConformalConic",
    "Lambert Conic Conformal (2SP Michigan)": "ConformalConic",
    "Albers Equal Area": "EqualAreaConic",
    "Equidistant Conic": "EquidistantConic",
    "American Polyconic": "Polyconic",
    "Cassini-Soldner": "Cassini",
    "Mercator (variant A)": "Mercator",
    "Mercator (variant B)": "Mercator",
    "Popular Visualisation Pseudo Mercator": "WebMercator",
    "Equidistant Cylindrical": "EquidistantCylindrical",
    "Equidistant Cylindrical (Spherical)": "EquidistantCylindrical",
    "Lambert Cylindrical Equal Area": "EqualAreaCylindrical",
    "Lambert Cylindrical Equal Area (Spherical)": "EqualAreaCylindrical",
    "Lambert Azimuthal Equal Area": "EqualAreaAzimuthal",
    "Polar Stereographic (variant A)": "PolarStereographic",
    "Polar Stereographic (variant B)": "PolarStereographic",
    "Oblique Stereographic": "ObliqueStereographic",
    "Hotine Oblique Mercator (variant A)": "HotineFromNaturalOrigin",
    "Hotine Oblique Mercator (variant B)": "HotineFromCentre",
    "Krovak": "KrovakSouthWest",
    "Krovak (North Orientated)": "Krovak",
    "New Zealand Map Grid": "NewZealandMapGrid",
    "Sinusoidal": "Sinusoidal",
    "Mollweide": "Mollweide",
    "Equal Earth": "EqualEarth",
}
PARAMETERS = {
    "longitude": "^Longitude of",
    "latitude": "^Latitude of (natural origin|false origin|projection centre)",
    "easting": "asting",
    "northing": "orthing",
    "scale": "^Scale factor|scaling factor",
    "parallel1": "^Latitude of (1st |pseudo )?standard parallel",
    "parallel2": "^Latitude of 2nd",
    "azimuth": "^Azimuth|^Co-latitude",
    "skew": "^Angle from Rectified",
}
# In metres.
LARGEST_RADIUS = 6_400_000
NEGLIGIBLE = 0.9

gdal.PushErrorHandler("CPLQuietErrorHandler")
DATABASE = next(path for folder in osr.GetPROJSearchPaths() if (path := Path(folder, "proj.db")).exists())
db = sqlite3.connect(DATABASE)
db.row_factory = sqlite3.Row


def write(name, columns, rows):
    def cell(value):
        return "" if value is None else value if isinstance(value, str) else f"{value + 0.0:.13g}"

    lines = ["\t".join(map(cell, row)).rstrip("\t") for row in [columns.split(), *rows]]
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")


def standard(quantity):
    unit = quantity.get("unit")
    if not isinstance(unit, dict):
        return quantity["value"]
    value = quantity["value"] * unit["conversion_factor"]
    return math.degrees(value) if unit["type"] == "AngularUnit" else value


def bare(name):
    return re.sub("[^a-z0-9]", "", re.sub("^(d|gcs)_| ensemble$", "", name.lower().replace("+", "plus")))


def aliases(table, code):
    query = "select alt_name from alias_name where table_name = ? and auth_name = 'EPSG' and code = ?"
    return [row[0] for row in db.execute(query, (table, code))]


def on_greenwich():
    """Each EPSG datum's code, or for one such as NTF (Paris) the code of its twin on the Greenwich meridian."""
    rows = db.execute("select code, name, prime_meridian_code from geodetic_datum where auth_name = 'EPSG'").fetchall()
    codes = {row["name"]: row["code"] for row in rows}
    return {code: code if meridian == 8901 else codes.get(name.rpartition(" (")[0], code) for code, name, meridian in rows}


DATUMS = on_greenwich()


def projection(system):
    conversion = system["conversion"]
    values = dict.fromkeys(PARAMETERS)
    for parameter in conversion["parameters"]:
        values[next(key for key, pattern in PARAMETERS.items() if re.search(pattern, parameter["name"]))] = standard(parameter)
    method = METHODS[conversion["method"]["name"]]
    directions = sorted(axis["direction"] for axis in system["coordinate_system"]["axis"][:2])
    if method == "TransverseMercator" and directions == ["south", "west"]:
        values["scale"] = -values["scale"]
    elif directions != ["east", "north"] and directions[0] != directions[1] and method != "KrovakSouthWest":
        raise KeyError(directions)
    return [method, *values.values()]


@dataclass
class System:
    code: int
    datum: int
    name: str  # As Esri's WKT has it.
    globe_names: list[str]  # Those that Esri's WKT gives its datum and its geographic system.
    definition: tuple[str | float | None, ...]
    area: Box
    choices: list[Cells]
    middle: tuple[int, int] | None
    is_deprecated: bool
    is_compound: bool

    @property
    def meridian(self) -> float:
        *_, meridian, _ = self.definition
        return meridian or 0

    @property
    def is_degrees_from_greenwich(self) -> bool:
        method, *_, meridian, unit = self.definition
        return method is None and meridian is None and math.isclose(unit, 1)


def esri_names(srs: osr.SpatialReference) -> list[str]:
    """Of the system, then of its geographic system if it is projected, then of its datum."""
    wkt = srs.ExportToWkt(["FORMAT=WKT1_ESRI"]) or ""
    return [bare(name) for name in re.findall(r'\b(?:PROJCS|GEOGCS|DATUM)\["([^"]*)"', wkt)]


def area_of(srs: osr.SpatialReference) -> Box:
    """GDAL gives -1000 for the edges of an area that is not known."""
    area = srs.GetAreaOfUse()
    if area is None or area.south_lat_degree < -90:
        return WORLD
    return area.west_lon_degree, area.south_lat_degree, area.east_lon_degree, area.north_lat_degree


def whole_degrees(area: Box) -> list[int]:
    west, south, east, north = area
    closes_on_itself = west > east and math.floor(west) <= math.ceil(east)
    if closes_on_itself:
        west, east = -180, 180
    return [math.floor(west), math.floor(south), math.ceil(east), math.ceil(north)]


def within(proj: Proj, code: str, area: Box, meridian: float, across: float, up: float) -> tuple[float, float]:
    """A system's x and y at some shares of the width and the height of its area."""
    west, south, east, north = area
    width = (east - west) % 360 or 360
    return proj.project(code, west + across * width - meridian, south + up * (north - south))


def middle(proj: Proj, code: str, area: Box, meridian: float) -> tuple[int, int] | None:
    """None for the few systems whose area of use is off their own map."""
    x, y = within(proj, code, area, meridian, 0.5, 0.5)
    return (round(x), round(y)) if math.isfinite(x + y) else None


def load(code: str, replace_withdrawn: bool) -> osr.SpatialReference | None:
    gdal.SetConfigOption("OSR_USE_NON_DEPRECATED", "YES" if replace_withdrawn else "NO")
    srs = osr.SpatialReference()
    return None if srs.SetFromUserInput(code) else srs


def datum_code(srs: osr.SpatialReference, name: str | None) -> int | None:
    """A withdrawn datum may have the name of a current one, so the name serves only where there is no code."""
    if srs.GetAuthorityName("DATUM") == "EPSG":
        return DATUMS.get(int(srs.GetAuthorityCode("DATUM")))
    query = """select code from geodetic_datum
               where auth_name = 'EPSG' and name in (?1, ?1 || ' ensemble') order by deprecated"""
    return next((DATUMS[row[0]] for row in db.execute(query, (name,))), None)


def describe(proj: Proj, shifts: ShiftTable, code: str, is_deprecated: bool) -> System | None:
    """None for a system that is not supported."""
    srs = load(code, replace_withdrawn=False)
    if srs is None:
        return None
    area = area_of(srs)
    is_compound = bool(srs.IsCompound())
    srs.StripVertical()
    system = json.loads(srs.ExportToPROJJSON())
    globe = system.get("base_crs", system)
    frame = globe.get("datum") or globe.get("datum_ensemble") or {}
    datum = datum_code(srs, frame.get("name"))
    if datum is None or not (srs.IsProjected() or srs.IsGeographic()):
        return None
    try:
        parameters = projection(system) if srs.IsProjected() else [None] * (1 + len(PARAMETERS))
    except (KeyError, StopIteration):
        return None

    unit = srs.GetLinearUnits() if srs.IsProjected() else math.degrees(srs.GetAngularUnits())
    meridian = frame.get("prime_meridian", {}).get("longitude", 0)
    meridian = standard(meridian) if isinstance(meridian, dict) else meridian
    choices = shifts.choices(proj.operations(code), meridian, 0 if srs.IsProjected() else 6)
    has_reach = srs.IsProjected() and any(len(choice) > 1 for choice in choices)
    names = esri_names(srs)
    return System(
        code=int(code.partition(":")[2]),
        datum=datum,
        name=names[0] if names else "",
        globe_names=names[-2:],
        definition=(*parameters, meridian or None, unit),
        area=area,
        choices=choices,
        middle=middle(proj, code, area, meridian) if has_reach else None,
        is_deprecated=is_deprecated,
        is_compound=is_compound,
    )


def systems(proj: Proj, shifts: ShiftTable) -> Iterator[System]:
    query = """select auth_name, code, deprecated from crs_view
               where type in ('geographic 2D', 'geographic 3D', 'projected', 'compound')
               and (auth_name = 'EPSG' or auth_name = 'ESRI' and cast(code as integer) > 32767)
               order by cast(code as integer)"""
    for authority, code, deprecated in db.execute(query).fetchall():
        if system := describe(proj, shifts, f"{authority}:{code}", bool(deprecated)):
            yield system


def metres_apart(one: Coordinate, other: Coordinate) -> float:
    longitude, other_longitude, latitude, other_latitude = map(math.radians, (one.x, other.x, one.y, other.y))
    across = math.cos(latitude) * math.cos(other_latitude) * math.sin((longitude - other_longitude) / 2) ** 2
    return 2 * LARGEST_RADIUS * math.asin(min(1, math.sqrt(math.sin((latitude - other_latitude) / 2) ** 2 + across)))


def replacements(proj: Proj, listed: list[System]) -> Iterator[list[float | None]]:
    """GDAL reads a withdrawn code as its replacement, and PROJ does not. The doubt is how far apart they then land."""
    by_code = {system.code: system for system in listed}
    query = """select code from crs_view where auth_name = 'EPSG' and deprecated order by cast(code as integer)"""
    for (code,) in db.execute(query).fetchall():
        srs = load(f"EPSG:{code}", replace_withdrawn=True)
        new = by_code.get(int(srs.GetAuthorityCode(None) or 0)) if srs else None
        if new is None or new.code == int(code):
            continue
        shares = itertools.product([step / 8 for step in range(9)], repeat=2)
        positions = [within(proj, f"EPSG:{new.code}", new.area, new.meridian, *share) for share in shares]
        pairs = zip(proj.to_wgs84(f"EPSG:{code}", positions), proj.to_wgs84(f"EPSG:{new.code}", positions))
        doubt = max((metres_apart(*pair) for pair in pairs if math.isfinite(pair[0].x + pair[1].x)), default=0)
        yield [int(code), new.code, math.ceil(doubt) if doubt > NEGLIGIBLE else None]


def system_rows(listed: list[System]) -> Iterator[list[str | float | None]]:
    """A row has a name only where that is needed to tell it from a twin which is shifted in another way."""

    def essence(system: System) -> tuple[object, ...]:
        method, longitude, *_ = system.definition
        return system.datum, method, round(longitude or 0, 6)

    ways = defaultdict(set)
    for system in listed:
        ways[essence(system)].add(tuple(choice[0] for choice in system.choices))
    bearers: dict[tuple[object, ...], int] = {}
    for system in sorted(listed, key=lambda system: (system.is_compound, system.is_deprecated)):
        bearers.setdefault((*essence(system), system.name), system.code)
    for system in listed:
        is_bearer = bearers[*essence(system), system.name] == system.code
        name = system.name if is_bearer and len(ways[essence(system)]) > 1 else None
        place = [*whole_degrees(system.area), *(system.middle or (None, None))]
        yield [system.code, system.datum, *system.definition, *place, name]


def datum_names(listed: list[System]) -> dict[int, list[str]]:
    """Each name goes to the datum that claims it best: as its own, then as Esri writes it, then as an alias."""
    claims: list[dict[str, set[int]]] = [defaultdict(set) for _ in range(5)]
    own, written, alias, deprecated_own, deprecated_written = claims
    retired = set()
    query = "select code, name, deprecated from geodetic_datum where auth_name = 'EPSG'"
    for code, name, deprecated in db.execute(query).fetchall():
        (deprecated_own if deprecated else own)[bare(name)].add(DATUMS[code])
        if deprecated:
            retired.add(code)
            continue
        spellings = aliases("geodetic_datum", code)
        query = """select code, name from geodetic_crs
                   where auth_name = 'EPSG' and datum_code = ? and type = 'geographic 2D' and not deprecated"""
        for system, system_name in db.execute(query, (code,)).fetchall():
            spellings += [system_name, *aliases("geodetic_crs", system)]
        for spelling in spellings:
            alias[bare(spelling)].add(DATUMS[code])
    for system in listed:
        for name in system.globe_names:
            is_current = system.datum not in retired and not system.is_deprecated
            (written if is_current else deprecated_written)[name].add(system.datum)

    names = defaultdict(list)
    for name in sorted({name for claim in claims for name in claim if name}):
        owners = next(claim[name] for claim in claims if name in claim)
        if len(owners) == 1:
            names[min(owners)].append(name)
    return names


def datums(listed: list[System]) -> Iterator[list[str | float | None]]:
    """A datum's system is the one whose shifts serve any WKT on that datum which is not itself a listed system."""
    names = datum_names(listed)
    globes: dict[int, int] = {}
    for system in sorted(listed, key=lambda system: system.is_deprecated):
        if system.is_degrees_from_greenwich:
            globes.setdefault(system.datum, system.code)

    query = """select d.code, semi_major_axis, conv_factor, inv_flattening, semi_minor_axis from geodetic_datum d
               join ellipsoid e on e.auth_name = ellipsoid_auth_name and e.code = ellipsoid_code
               join unit_of_measure u on u.auth_name = uom_auth_name and u.code = uom_code where d.auth_name = 'EPSG' order by d.code"""
    for code, major, unit, flattening, minor in db.execute(query).fetchall():
        if DATUMS[code] == code:
            inverse = flattening if minor is None else 0 if minor == major else major / (major - minor)
            yield [code, major * unit, inverse, globes.get(code), *names[code]]


def main() -> None:
    shifts = ShiftTable()
    with tempfile.TemporaryDirectory() as without_grids:
        Path(without_grids, "proj.db").symlink_to(DATABASE)
        proj = Proj(Path(without_grids))
        listed = list(systems(proj, shifts))
        write("replacements.tsv", "code replacement doubt", replacements(proj, listed))
    columns = f"code datum method {' '.join(PARAMETERS)} meridian unit west south east north middle_x middle_y name"
    write("systems.tsv", columns, system_rows(listed))
    write("datums.tsv", "code radius inverse_flattening system names", datums(listed))
    write("shifts.tsv", SHIFT_COLUMNS, shifts.rows())
    write("choices.tsv", CHOICE_COLUMNS, ([system.code, *choice] for system in listed for choice in system.choices))


if __name__ == "__main__":
    main()
