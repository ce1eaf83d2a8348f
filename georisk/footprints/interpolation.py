"""Compiled loops that read a table of a smooth surface over radius and angle.

A table's ``lattice`` is (radius scale, radius step, angle scale, angle step): row i lies at the radius
scale × sinh(i × step), and the columns likewise at degrees off the wind's axis. A ``response`` is
(gain, offset, floor, ceiling): the normal deviate is gain × value + offset, none die below the floor, and no more
than at the ceiling.
"""

import math

import numpy as np
from scipy.special import ndtr

from georisk.arrays import Array
from georisk.compiled import compiled, compiled_step

Lattice = tuple[float, float, float, float]
Response = tuple[float, float, float, float]

_WIDEST, _PER_UNIT = 7.5, 256
_NORMAL = ndtr(np.arange(-_WIDEST * _PER_UNIT, _WIDEST * _PER_UNIT + 2) / _PER_UNIT)
_SUBSTEPS = 12
_ABRUPT = 0.2


@compiled_step
def _cubic(a: float, b: float, c: float, d: float, t: float) -> float:
    """Between b and c. A bend far sharper than its neighbour is a cliff, and is not allowed to ring."""
    first, second = a - 2 * b + c, b - 2 * c + d
    most = 3 * min(abs(first), abs(second))
    first, second = min(max(first, -most), most), min(max(second, -most), most)
    return b + t * (c - b) - t * (1 - t) / 6 * ((2 - t) * first + (1 + t) * second)


@compiled_step
def _ring(values: Array, lattice: Lattice, radius: float, line: Array, first: int, end: int) -> bool:
    """Fill these columns of ``line`` with the values at this radius, mirrored one column beyond each end."""
    rows, columns = values.shape
    position = math.asinh(radius / lattice[0]) / lattice[1]
    if position > rows - 1:
        return False
    row = min(int(position), rows - 2)
    for column in range(first, end):
        b, c = values[row, column], values[row + 1, column]
        a = values[row - 1, column] if row > 0 else 2 * b - c
        d = values[row + 2, column] if row + 2 < rows else a - 3 * b + 3 * c
        line[column + 1] = _cubic(a, b, c, d, position - row)
    line[0], line[columns + 1] = line[min(2, columns)], line[columns]
    line[columns + 2] = line[columns]
    return True


@compiled_step
def _across(line: Array, position: float) -> float:
    column = int(position)
    return _cubic(line[column], line[column + 1], line[column + 2], line[column + 3], position - column)


@compiled_step
def _dying(value: float, response: Response) -> float:
    deviate = response[0] * value + response[1]
    if deviate < response[2]:
        return 0.0
    position = (min(max(min(deviate, response[3]), -_WIDEST), _WIDEST) + _WIDEST) * _PER_UNIT
    step = int(position)
    return _NORMAL[step] + (position - step) * (_NORMAL[step + 1] - _NORMAL[step])


def values_at(values: Array, lattice: Lattice, radius: Array, angle: Array) -> Array:
    """Minus infinity beyond the table."""
    found = np.full(len(radius), -np.inf)
    _values_at(*_ready(values), lattice, radius, angle, found)
    return found


def _ready(values: Array) -> tuple[Array, Array]:
    """The values in the one type that the loops are compiled for, and room for a ring of them."""
    return np.asarray(values, float), np.zeros(values.shape[1] + 3)


@compiled
def _values_at(values: Array, line: Array, lattice: Lattice, radius: Array, angle: Array, found: Array) -> None:
    columns = values.shape[1]
    for i in range(len(radius)):
        position = 0.0 if columns == 1 else math.asinh(angle[i] / lattice[2]) / lattice[3]
        first, end = max(int(position) - 1, 0), min(int(position) + 3, columns)
        if position <= columns - 1 + 1e-9 and _ring(values, lattice, radius[i], line, first, end):
            found[i] = _across(line, position)


def mean_lethality(values: Array, lattice: Lattice, response: Response, radii: Array, step: float) -> Array:
    """At each radius (rows), over each ``step`` degrees off the axis (columns), as far round as anyone dies."""
    cells = min(int(lattice[2] * math.sinh((values.shape[1] - 1) * lattice[3]) / step + 1e-6), round(180 / step))
    table = np.zeros((len(radii), cells), np.float32)
    width = _mean_lethality(*_ready(values), lattice, response, radii, step, np.empty(cells + 1), table)
    return table[:, :width].copy()


@compiled
def _mean_lethality(
    values: Array,
    line: Array,
    lattice: Lattice,
    response: Response,
    radii: Array,
    step: float,
    edges: Array,
    table: Array,
) -> int:
    columns, cells, width = values.shape[1], table.shape[1], 1
    for cell in range(cells + 1):
        edges[cell] = min(math.asinh(cell * step / lattice[2]) / lattice[3], columns - 1.0)
    for row in range(len(radii)):
        if not _ring(values, lattice, radii[row], line, 0, columns):
            continue
        last, inner = _last_column(line, (response[2] - response[1]) / response[0]), _dying(line[1], response)
        for cell in range(cells):
            if edges[cell] >= last + 1:
                break
            outer = _dying(_across(line, edges[cell + 1]), response)
            mean = (inner + outer) / 2
            # The trapezium rule is poor across the cut-off and wherever lethality jumps.
            if (inner > 0) != (outer > 0) or abs(inner - outer) > _ABRUPT:
                mean = _mean_across_edge(line, response, edges[cell], edges[cell + 1], inner, outer)
            if mean > 0:
                table[row, cell], width = mean, max(width, cell + 1)
            inner = outer
    return width


@compiled_step
def _mean_across_edge(line: Array, response: Response, start: float, end: float, inner: float, outer: float) -> float:
    share = 1.0
    if (inner > 0) != (outer > 0):
        span = end - start
        start, end = (start, end) if inner > 0 else (end, start)
        end = _edge(line, (response[2] - response[1]) / response[0], start, end)
        share = abs(end - start) / span
    parts, total = (_SUBSTEPS if abs(inner - outer) > _ABRUPT else 2), 0.0
    for part in range(parts):
        total += _dying(_across(line, start + (part + 0.5) / parts * (end - start)), response)
    return share * total / parts


@compiled_step
def _edge(line: Array, level: float, inside: float, outside: float) -> float:
    above, below = _across(line, inside) - level, _across(line, outside) - level
    for _ in range(3):
        middle = (inside + outside) / 2
        excess = _across(line, middle) - level
        if excess >= 0:
            inside, above = middle, excess
        else:
            outside, below = middle, excess
    return inside + (outside - inside) * min(max(above / (above - below + 1e-300), 0.0), 1.0)


def widest_angles(values: Array, lattice: Lattice, level: float, radii: Array) -> Array:
    """The greatest angle off the axis that reaches the level at each radius; 0 where none does."""
    angles = np.zeros(len(radii))
    _widest_angles(*_ready(values), lattice, level, radii, angles)
    return angles


@compiled
def _widest_angles(values: Array, line: Array, lattice: Lattice, level: float, radii: Array, angles: Array) -> None:
    columns = values.shape[1]
    for row in range(len(radii)):
        last = _last_column(line, level) if _ring(values, lattice, radii[row], line, 0, columns) else -1
        if last >= 0:
            position = float(last) if last == columns - 1 else _edge(line, level, float(last), last + 1.0)
            angles[row] = lattice[2] * math.sinh(position * lattice[3])


@compiled_step
def _last_column(line: Array, level: float) -> int:
    """The last that reaches the level; -1 if none does."""
    last = len(line) - 4
    while last >= 0 and line[last + 1] < level:
        last -= 1
    return last


def farthest(values: Array, lattice: Lattice, level: float) -> float:
    """The greatest radius that reaches the level; 0 if none does."""
    return _farthest(*_ready(values), lattice, level)


@compiled
def _farthest(values: Array, line: Array, lattice: Lattice, level: float) -> float:
    last = values.size - 1
    while last >= 0 and values[last // values.shape[1], last % values.shape[1]] < level:
        last -= 1
    if last < 0:
        return 0.0
    inside = float(last // values.shape[1])
    for halving in range(22):
        middle = inside + 0.5 / (1 << halving)
        radius = lattice[0] * math.sinh(middle * lattice[1])
        if _ring(values, lattice, radius, line, 0, values.shape[1]) and _last_column(line, level) >= 0:
            inside = middle
    return lattice[0] * math.sinh(inside * lattice[1])


@compiled
def extent(scan: Array, level: float) -> tuple[int, int, int, int]:
    """Of a coarse scan: the last row that reaches the level, the last column, the last column in the outer rows,
    and the first row that differs from the centre.
    """
    last_row, last_column, outer_column, first_change = -1, 0, 0, scan.shape[0]
    for row in range(scan.shape[0] - 1, -1, -1):
        for column in range(scan.shape[1]):
            if scan[row, column] >= level:
                last_row, last_column = max(last_row, row), max(last_column, column)
                if row >= last_row - 2:
                    outer_column = max(outer_column, column)
            if abs(scan[row, column] - scan[0, 0]) > 0.3:
                first_change = row
    return last_row, last_column, outer_column, first_change


@compiled
def soften(values: Array, floor: float, nothing: float, held: Array) -> None:
    """Fill ``held`` with the values, held above ``nothing``. A drop straight to that is spread over one step."""
    rows, columns = values.shape
    for row in range(rows):
        for column in range(columns):
            value = values[row, column]
            if not value > nothing:
                value = nothing
                for beside in (values[row, max(column - 1, 0)], values[max(row - 1, 0), column]):
                    if beside > floor:
                        value = max(value, floor - 0.1 - max(beside - floor - 6, 0.0))
            held[row, column] = min(value, 1e3)


@compiled
def roughness(values: Array, lattice: Lattice, low: float, high: float) -> tuple[float, float]:
    """About how far interpolation misses, along the radius and round it, where values lie between low and high.

    The mean over the ground, by fourth differences.
    """
    rows, columns = values.shape
    along, around, whole = 0.0, 0.0, 1e-300
    for row in range(rows):
        ring = math.sinh(2 * row * lattice[1])
        for column in range(columns):
            v = values[row, column]
            if v < low:
                continue
            area = ring * (1 + column * column * lattice[3] * lattice[3] / 2)
            whole += area
            # Where all die, only a drop within the next step matters.
            if (
                v > high
                and min(values[row, min(column + 1, columns - 1)], values[min(row + 1, rows - 1), column]) > low
            ):
                continue
            if 2 <= row < rows - 2:
                near, far = (
                    values[row - 1, column] + values[row + 1, column],
                    values[row - 2, column] + values[row + 2, column],
                )
                along += area * min(abs(6 * v - 4 * near + far), 8.0)
            if column < columns - 2:
                near = values[row, abs(column - 1)] + values[row, column + 1]
                far = values[row, abs(column - 2)] + values[row, column + 2]
                around += area * min(abs(6 * v - 4 * near + far), 8.0)
    return along / whole * 3 / 128, around / whole * 3 / 128
