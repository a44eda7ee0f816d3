"""A joined catalog as bytes, for the cache. Damaged bytes are refused, never half read."""

import base64
import hashlib
import json
import zlib

import numpy as np

from gearwarden.catalog.catalog import Catalog
from gearwarden.catalog.family import Family, Part
from gearwarden.catalog.manifest import Erratum, Manifest

FORMAT_VERSION = 2
_ROW_TYPE = "<i4"


def dump(catalog: Catalog) -> bytes:
    families = [
        {
            "manifest": family.manifest.model_dump(mode="json"),
            "errata": [erratum.model_dump() for erratum in family.errata],
            "codes": family.code_cells,
            "parts": [
                [part.cells, base64.b64encode(part.rows.astype(_ROW_TYPE).tobytes()).decode()]
                for part in family.parts
            ],
        }
        for family in catalog.families
    ]
    body = zlib.compress(json.dumps(families).encode(), level=1)
    return _seal(body, catalog.hash) + body


def load(snapshot: bytes, catalog_hash: str) -> Catalog | None:
    seal, body = snapshot[:32], snapshot[32:]
    if seal != _seal(body, catalog_hash):
        return None
    families = [
        Family(
            Manifest.model_validate(family["manifest"]),
            [
                Part(cells, np.frombuffer(base64.b64decode(rows), _ROW_TYPE).astype(np.intp))
                for cells, rows in family["parts"]
            ],
            [Erratum.model_validate(erratum) for erratum in family["errata"]],
            family["codes"],
        )
        for family in json.loads(zlib.decompress(body))
    ]
    return Catalog(families, catalog_hash)


def _seal(body: bytes, catalog_hash: str) -> bytes:
    return hashlib.sha256(f"{FORMAT_VERSION}:{catalog_hash}:".encode() + body).digest()
