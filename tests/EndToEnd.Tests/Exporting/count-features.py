"""Opens every tile under a folder with GDAL, and prints the number of features in each, as JSON."""

import json
import sys
from pathlib import Path

from osgeo import gdal

gdal.UseExceptions()
counts = {}
for path in Path(sys.argv[1]).rglob("*.mvt"):
    tile = gdal.OpenEx(str(path), open_options=["CLIP=NO", "METADATA_FILE="])
    layers = [tile.GetLayer(index) for index in range(tile.GetLayerCount())]
    counts[str(path)] = sum(feature.GetGeometryRef() is not None for layer in layers for feature in layer)
print(json.dumps(counts))
