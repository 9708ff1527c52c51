#!/bin/sh
# Writes sample.geojson again in the binary formats, so that their tests need no GDAL.
set -e
cd "$(dirname "$0")"
rm -f sample.shp sample.shx sample.dbf sample.prj sample.cpg sample.fgb sample.gpkg.gz
ogr2ogr sample.shp sample.geojson -lco ENCODING=UTF-8 -lco RESIZE=YES
ogr2ogr sample.fgb sample.geojson -lco SPATIAL_INDEX=NO
ogr2ogr sample.gpkg sample.geojson -lco SPATIAL_INDEX=NO
sqlite3 sample.gpkg 'PRAGMA page_size = 1024; VACUUM'
gzip -9n sample.gpkg
