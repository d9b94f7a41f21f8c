"""Path graphs as JSON."""

import json
import os
from typing import Any

from detmatch.decoder.errors import InputError, check_format, suggest
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.decoder.text import read_text

FORMAT = 1
MAX_NUMBER = (1 << 31) - 1
_KEYS = ("vertices", "edges", "low_weights", "format")
_SHAPE = 'Write {"vertices": n, "edges": [[i, j, weight], ...]}.'


def _whole(value: Any, what: str) -> int:
    if type(value) not in (int, float) or not 0 <= value <= MAX_NUMBER or value != int(value):
        raise InputError(f"{what} is {json.dumps(value)[:40]}. Use a whole number from 0 to {MAX_NUMBER:,}.")
    return int(value)


def parse_graph(data: Any) -> PathGraph:
    """Check and convert the JSON form of a graph."""
    if not isinstance(data, dict):
        raise InputError(f"not a graph. {_SHAPE}")
    for key in data:
        if key not in _KEYS:
            raise InputError(f"unknown key '{key}'. {suggest(key, _KEYS)}")
    check_format(data.get("format", FORMAT), FORMAT)
    if "vertices" not in data or not isinstance(data.get("edges"), list):
        raise InputError(f"'vertices' or the list 'edges' is missing. {_SHAPE}")
    vertices, lows = _whole(data["vertices"], "'vertices'"), data.get("low_weights")
    if lows is not None and not (isinstance(lows, list) and len(lows) == len(data["edges"])):
        raise InputError("'low_weights' does not match 'edges'. Give one number for each edge.")

    edges: dict[tuple[int, int], Edge] = {}
    for index, entry in enumerate(data["edges"]):
        place = f"edges[{index}]"
        if not isinstance(entry, list) or len(entry) != 3:
            raise InputError(f"{place} is {json.dumps(entry)[:40]}. Write [i, j, weight].")
        i, j = sorted(_whole(end, f"a vertex of {place}") for end in entry[:2])
        high = _whole(entry[2], f"the weight of {place}")
        if j >= vertices:
            raise InputError(f"{place} names vertex {j}, and there are {vertices}. Number them from 0.")
        if i == j:
            raise InputError(f"{place} joins vertex {i} to itself. Remove it.")
        if (i, j) in edges:
            raise InputError(f"{place} repeats the edge {i}-{j}. List each edge once.")
        edges[i, j] = Edge(i, j, high if lows is None else _whole(lows[index], f"low_weights[{index}]"), high)
    return PathGraph(vertices, tuple(edges.values()))


def read_graph(path: str | os.PathLike[str]) -> PathGraph:
    text = read_text(path, limit=32 << 20)
    try:
        return parse_graph(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}. {_SHAPE}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: nested too deeply, or a number is too long. {_SHAPE}") from None


def graph_json(graph: PathGraph) -> str:
    """The text that `read_graph` reads back as `graph`."""
    data = {"format": FORMAT, "vertices": graph.vertices, "edges": [[e.i, e.j, e.high] for e in graph.edges]}
    if any(edge.low != edge.high for edge in graph.edges):
        data["low_weights"] = [edge.low for edge in graph.edges]
    return json.dumps(data) + "\n"
