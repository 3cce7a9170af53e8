"""A topology as bytes: plain numbers and JSON, so that reading one never runs code.

    magic and version (8) | SHA-256 of the rest (32) | header length (4) | header | arrays

The header is JSON: the key, the plan, and each array's name, type and shape. The arrays follow
in that order, in C order. Integers in the frame are big-endian.
"""

import hashlib
import json
import math

import numpy as np

from app.core import Plan, Topology

VERSION = 1
_MAGIC = b"TSPAN" + VERSION.to_bytes(3)
_CHECKSUM_END = len(_MAGIC) + 32
_HEADER_START = _CHECKSUM_END + 4
_NUMERIC_KINDS = "biuf"


class CorruptTopologyError(ValueError):
    """The bytes are not this version's encoding of the topology asked for."""


def encode(topology: Topology) -> bytes:
    header = {
        "key": topology.key,
        "plan": topology.plan.to_dict(),
        "arrays": [[name, array.dtype.str, array.shape] for name, array in topology.arrays.items()],
    }
    text = json.dumps(header).encode()
    parts = [len(text).to_bytes(4), text, *(array.tobytes() for array in topology.arrays.values())]
    checksum = hashlib.sha256()
    for part in parts:
        checksum.update(part)
    return b"".join([_MAGIC, checksum.digest(), *parts])


def decode(data: bytes, key: str) -> Topology:
    if not data.startswith(_MAGIC):
        raise CorruptTopologyError("unknown format")
    if (
        hashlib.sha256(memoryview(data)[_CHECKSUM_END:]).digest()
        != data[len(_MAGIC) : _CHECKSUM_END]
    ):
        raise CorruptTopologyError("wrong checksum")
    try:
        topology = _unpack(data)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise CorruptTopologyError("malformed contents") from error
    if topology.key != key:
        raise CorruptTopologyError("another key's topology")
    return topology


def _unpack(data: bytes) -> Topology:
    offset = _HEADER_START + int.from_bytes(data[_CHECKSUM_END:_HEADER_START])
    header = json.loads(data[_HEADER_START:offset])
    arrays = {}
    for name, type_code, shape in header["arrays"]:
        dtype = np.dtype(type_code)
        if dtype.kind not in _NUMERIC_KINDS:
            raise TypeError("not a numeric array")
        # The copy is aligned and writable, as the compiled kernels' signatures require.
        arrays[name] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    if offset != len(data):
        raise ValueError("bytes left over")
    return Topology(header["key"], Plan(**header["plan"]), arrays)
