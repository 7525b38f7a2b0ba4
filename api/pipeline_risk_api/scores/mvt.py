"""Lines as a Mapbox Vector Tile 2.1. It is encoded an array at a time, since a tile may hold tens of thousands."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Ints

EXTENT_BITS = 12

# A protobuf key is its field's number times 8, plus its wire type: 0 for a varint, 1 for 8 bytes, 2 for a length.
_TILE_LAYER = 3 * 8 + 2
_NAME, _FEATURE, _KEY, _VALUE, _EXTENT, _VERSION = 1 * 8 + 2, 2 * 8 + 2, 3 * 8 + 2, 4 * 8 + 2, 5 * 8, 15 * 8
_TAGS, _TYPE, _GEOMETRY = 2 * 8 + 2, 3 * 8, 4 * 8 + 2
_STRING, _DOUBLE, _INTEGER, _BOOLEAN = 1 * 8 + 2, 3 * 8 + 1, 4 * 8, 7 * 8
_LINE_STRING, _MOVE_TO_ONCE, _LINE_TO = 2, 1 + 8, 2


def encode(layer: str, xy: Ints, counts: Ints, properties: Mapping[str, Any]) -> bytes:
    """`counts` gives each line's vertices. Each property has a value for each line; a null is left out."""
    values, tags, offset = [], [], 0
    for number, column in enumerate(properties.values()):
        distinct, codes = _coded(pa.array(column))
        values.append(_field(_VALUE, _values(distinct)))
        pair = _joined(bytes([number]), _varints(codes.fill_null(0).to_numpy().astype(np.int64) + offset))
        tags.append(pc.if_else(codes.is_valid(), pair, b""))
        offset += len(distinct)
    features = _joined(
        _field(_TAGS, _joined(*tags)), bytes([_TYPE, _LINE_STRING]), _field(_GEOMETRY, _geometry(xy, counts))
    )
    parts = [
        pa.array([bytes([_VERSION, 2])]),
        _field(_NAME, pa.array([layer.encode()])),
        _field(_FEATURE, features),
        _field(_KEY, pa.array([name.encode() for name in properties])),
        *values,
        _joined(bytes([_EXTENT]), _varints(np.array([1 << EXTENT_BITS]))),
    ]
    return _field(_TILE_LAYER, _grouped(pa.concat_arrays(parts), [sum(map(len, parts))]))[0].as_py()


def _coded(column: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The values that are used, and each row's place among them."""
    if not pa.types.is_dictionary(column.type):
        coded = column.dictionary_encode()
        return coded.dictionary, coded.indices
    coded = column.indices.dictionary_encode()
    return column.dictionary.take(coded.dictionary), coded.indices


def _values(distinct: pa.Array) -> pa.Array:
    if pa.types.is_floating(distinct.type):
        doubles = distinct.to_numpy().astype("<f8")
        return _joined(bytes([_DOUBLE]), _pieces(doubles.view(np.uint8), np.full(len(doubles), 8)))
    if pa.types.is_integer(distinct.type) or pa.types.is_boolean(distinct.type):
        key = _BOOLEAN if pa.types.is_boolean(distinct.type) else _INTEGER
        return _joined(bytes([key]), _varints(distinct.cast(pa.int64()).to_numpy()))
    return _field(_STRING, distinct.cast(pa.binary()))


def _geometry(xy: Ints, counts: Ints) -> pa.Array:
    """A move to the first vertex, then lines through the rest, each as a zigzag-coded step."""
    first = np.cumsum(counts) - counts
    steps = np.diff(xy, axis=0, prepend=0)
    steps[first] = xy[first]
    numbers = ((steps << 1) ^ (steps >> 63)).ravel()
    places = np.column_stack([2 * first, 2 * first + 2]).ravel()
    commands = np.column_stack([np.full(len(counts), _MOVE_TO_ONCE), (counts - 1) * 8 + _LINE_TO]).ravel()
    return _grouped(_varints(np.insert(numbers, places, commands)), 2 * counts + 2)


def _varints(numbers: NDArray[Any]) -> pa.Array:
    """Seven bits a byte, lowest first, with the top bit set on all but the last."""
    widest = max(-(-int(numbers.max(initial=0)).bit_length() // 7), 1)
    rest = numbers[:, None] >> 7 * np.arange(widest)
    used = rest > 0
    used[:, 0] = True
    return _pieces(((rest & 127) + 128 * (rest > 127)).astype(np.uint8)[used], used.sum(axis=1))


def _pieces(data: NDArray[np.uint8], sizes: NDArray[Any]) -> pa.Array:
    offsets = np.append(0, np.cumsum(sizes)).astype(np.int32)
    return pa.Array.from_buffers(pa.binary(), len(sizes), [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def _grouped(pieces: pa.Array, counts: Any) -> pa.Array:
    return pc.binary_join(pa.ListArray.from_arrays(np.append(0, np.cumsum(counts)).astype(np.int32), pieces), b"")


def _joined(*parts: pa.Array | bytes) -> pa.Array:
    return pc.binary_join_element_wise(*parts, b"")


def _field(key: int, contents: pa.Array) -> pa.Array:
    return _joined(bytes([key]), _varints(pc.binary_length(contents).to_numpy()), contents)
