// Individual risk: the surface, the figure at a place, and what contributes to it.
const LOGARITHM = HALVED.map(Math.log10);
// In decades: a second difference between cells at which reading between them may miss by 3 %.
const SHARP = 0.025;
const LISTED = 4;

class Surface {
  constructor({ grids, tile }) {
    this.tile = tile;
    this.grids = grids.map((grid) => {
      let count = 0;
      return { ...grid, across: Math.ceil(grid.cells / tile), offsets: Int32Array.from(grid.used, (used) => (used ? count++ * tile * tile : -1)) };
    });
  }

  position(grid, x, y) {
    let column = 0, row = 0, k = 0;
    for (let i = 0; i < 4; i++)
      for (let j = 0; j < 4 - i; j++, k++) {
        const term = (x / grid.scale) ** i * (y / grid.scale) ** j;
        column += term * grid.column[k];
        row += term * grid.row[k];
      }
    return [column, row];
  }

  // The widest grid holds to its edge, and a finer one to its last centres.
  covers(grid, column, row) {
    const rim = grid === this.grids[this.grids.length - 1] ? 0.5 : 0, end = grid.cells - 1 + rim;
    return column >= -rim && row >= -rim && column <= end && row <= end;
  }

  cell(grid, column, row) {
    const { tile } = this, across = clamp(column, 0, grid.cells - 1), down = clamp(row, 0, grid.cells - 1);
    const offset = grid.offsets[((down / tile) | 0) * grid.across + ((across / tile) | 0)];
    return offset < 0 ? 0 : grid.values[offset + (down % tile) * tile + (across % tile)];
  }

  // As for the contours: the logarithm is interpolated, and a zone ends halfway to an empty cell.
  logarithm(grid, column, row) {
    const { tile } = this, left = Math.floor(column), top = Math.floor(row), across = column - left, down = row - top;
    let a, b, c, d;
    // Painting asks for every pixel, and most have their four cells in one tile.
    if (left >= 0 && top >= 0 && (left + 1) % tile && (top + 1) % tile && left + 1 < grid.cells && top + 1 < grid.cells) {
      const offset = grid.offsets[((top / tile) | 0) * grid.across + ((left / tile) | 0)], { values } = grid;
      if (offset < 0) return -Infinity;
      const at = offset + (top % tile) * tile + (left % tile);
      a = values[at], b = values[at + 1], c = values[at + tile], d = values[at + tile + 1];
    } else {
      a = this.cell(grid, left, top), b = this.cell(grid, left + 1, top);
      c = this.cell(grid, left, top + 1), d = this.cell(grid, left + 1, top + 1);
    }
    const nearest = down < 0.5 ? (across < 0.5 ? a : b) : across < 0.5 ? c : d;
    if (!nearest) return -Infinity;
    const upper = LOGARITHM[a || nearest] * (1 - across) + LOGARITHM[b || nearest] * across;
    return upper * (1 - down) + (LOGARITHM[c || nearest] * (1 - across) + LOGARITHM[d || nearest] * across) * down;
  }

  // Null outside the grids. `range` spans the four nearest cells, where risk changes too sharply to read between them.
  at(x, y) {
    for (const grid of this.grids) {
      const [column, row] = this.position(grid, x, y);
      if (Math.hypot(x, y) > grid.scale * 1.5 || !this.covers(grid, column, row)) continue;
      const left = Math.floor(column), top = Math.floor(row), cell = (i, j) => this.cell(grid, left + i, top + j);
      const corners = [[0, 0], [1, 0], [0, 1], [1, 1]], near = corners.map(([i, j]) => HALVED[cell(i, j)]);
      const bend = (i, j, di, dj) => Math.abs(LOGARITHM[cell(i - di, j - dj)] - 2 * LOGARITHM[cell(i, j)] + LOGARITHM[cell(i + di, j + dj)]);
      const isSmooth = corners.every(([i, j]) => bend(i, j, 1, 0) < SHARP && bend(i, j, 0, 1) < SHARP);
      const range = [Math.min(...near), Math.max(...near)], risk = 10 ** this.logarithm(grid, column, row);
      return { risk, range: !isSmooth && range[1] > 1.05 * range[0] ? range : null, cellSize: grid.cell_size };
    }
    return null;
  }
}

// Each contour's colour lies in the middle of its band; below the last contour the colour fades out.
function rampColours(ramp, steps) {
  const colours = ramp.map(([, colour]) => [1, 3, 5].map((k) => parseInt(colour.slice(k, k + 2), 16)));
  const table = new Uint8ClampedArray(4 * steps * (ramp.length + 1));
  for (let k = 0; k < table.length / 4; k++) {
    const decades = k / steps - 1, along = clamp(decades - 0.5, 0, ramp.length - 1.001), i = Math.floor(along);
    const alpha = decades < 0 ? 0.05 * (decades + 1) ** 3 : Math.min(0.05 + 0.06 * decades + 0.04 * decades ** 2, 0.6);
    table.set([...colours[i].map((value, part) => value + (along - i) * (colours[i + 1][part] - value)), 255 * alpha], 4 * k);
  }
  return new Uint32Array(table.buffer);
}

function surfaceLayer({ map, frame, risk: surface }, layer, pane) {
  const steps = 64, block = 32, colours = rampColours(layer.ramp, steps), faintest = Math.log10(layer.ramp[0][0]) - 1;
  const paintBlock = (pixels, first, grid, [column0, row0], right, below) => {
    const columnAcross = (right[0] - column0) / block, columnDown = (below[0] - column0) / block;
    const rowAcross = (right[1] - row0) / block, rowDown = (below[1] - row0) / block;
    for (let j = 0; j < block; j++)
      for (let i = 0; i < block; i++) {
        const column = column0 + i * columnAcross + j * columnDown, row = row0 + i * rowAcross + j * rowDown;
        if (!surface.covers(grid, column, row)) continue;
        const shade = (surface.logarithm(grid, column, row) - faintest) * steps;
        pixels[first + j * TILE + i] = shade > 0 ? colours[Math.min(shade | 0, colours.length - 1)] : 0;
      }
  };
  return canvasTiles(pane, 1, (pen, tile) => {
    const image = pen.createImageData(TILE, TILE), pixels = new Uint32Array(image.data.buffer);
    for (let top = 0; top < TILE; top += block)
      for (let left = 0; left < TILE; left += block) {
        // Within a small block, one projection is linear in the other.
        const corner = (i, j) => frame.metres(map.unproject([tile.x * TILE + left + i + 0.5, tile.y * TILE + top + j + 0.5], tile.z));
        const corners = [corner(0, 0), corner(block, 0), corner(0, block)];
        const blockSize = Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]);
        // The widest grid is painted first, and finer ones over it; none is needed under one that covers the block.
        const views = [];
        for (const grid of surface.grids.filter(({ scale }) => Math.hypot(...corners[0]) < 1.5 * (scale + blockSize))) {
          const [start, right, below] = corners.map((place) => surface.position(grid, ...place));
          const opposite = [0, 1].map((k) => right[k] + below[k] - start[k]);
          views.unshift([grid, start, right, below]);
          if ([start, right, below, opposite].every((place) => surface.covers(grid, ...place))) break;
        }
        for (const view of views) paintBlock(pixels, top * TILE + left, ...view);
      }
    pen.putImageData(image, 0, 0);
  });
}

// Estimates each outcome's risk at a place from the coarse tables of leading_outcomes.py.
class Contributions {
  constructor(data, { sources, outcomes, lines }) {
    Object.assign(this, data, { sources, outcomes, lines });
    this.shares = Float32Array.from({ length: 256 }, (_, code) => code && 10 ** ((code - 255) / data.steps_a_decade));
    const cells = this.wind_cells;
    this.running = new Float64Array(this.wind_scales.length * (cells + 1));
    this.wind_scales.forEach((scale, row) => {
      for (let k = 0, at = row * (cells + 1); k < cells; k++, at++)
        this.running[at + 1] = this.running[at] + scale * this.shares[this.winds[row * cells + k]];
    });
  }

  // How often a row's wind comes from between north and this bearing, which may lie outside one turn.
  windUpTo(row, bearing) {
    const cells = this.wind_cells, start = row * (cells + 1), position = (around(bearing) * cells) / 360, k = Math.floor(position);
    const within = this.running[start + k] + (position - k) * (this.running[start + k + 1] - this.running[start + k]);
    return within + Math.floor(bearing / 360) * this.running[start + cells];
  }

  // The footprint's mean lethality in each span of angle, at this distance.
  spans(footprint, distance) {
    const { radii } = this, part = distance / this.reaches[footprint], count = this.edges.length - 1;
    if (part > 1) return [];
    const ring = clamp(radii.findIndex((radius) => radius >= Math.min(part, radii.at(-1))), 1, radii.length - 1);
    const outer = clamp((part - radii[ring - 1]) / (radii[ring] - radii[ring - 1]), 0, 1);
    return Array.from({ length: count }, (_, span) => {
      const at = (footprint * count + span) * radii.length + ring;
      return this.shares[this.tables[at - 1]] * (1 - outer) + this.shares[this.tables[at]] * outer;
    });
  }

  offAxis(spans, angle) {
    const off = Math.abs(around(angle + 180) - 180);
    return spans[this.edges.findIndex((edge) => edge >= off && edge > 0) - 1] ?? 0;
  }

  // The distance and upwind bearing of the place from each point of release within reach, with its share.
  releases(source, x, y, reach) {
    const { north } = this.sources[source], lines = this.lines.runs(source, LINE);
    const seen = (east, ahead, share) => [Math.hypot(x - east, y - ahead), Math.atan2(east - x, ahead - y) / RADIAN - north, share];
    if (!lines.length) return [seen(this.sources[source].x, this.sources[source].y, 1)];
    const edges = lines.flatMap((line) => line.slice(1).map(([east, ahead], k) => [line[k], east - line[k][0], ahead - line[k][1]]));
    const whole = edges.reduce((sum, [, dx, dy]) => sum + Math.hypot(dx, dy), 0), found = [];
    for (const [[east, ahead], dx, dy] of edges) {
      const length = Math.hypot(dx, dy), foot = ((x - east) * dx + (y - ahead) * dy) / length;
      if (!(Math.abs((x - east) * dy - (y - ahead) * dx) / length < reach)) continue;
      const from = Math.max(foot - reach, 0), to = Math.min(foot + reach, length), count = Math.ceil((20 * (to - from)) / reach);
      for (let k = 0; k < count; k++) {
        const along = (from + ((k + 0.5) / count) * (to - from)) / length;
        found.push(seen(east + along * dx, ahead + along * dy, (to - from) / count / whole));
      }
    }
    return found;
  }

  at(x, y) {
    const { terms, blasts, edges, wind_cells: cells } = this, risks = new Map(), termCount = terms.length / 3, known = new Map();
    const add = (outcome, risk) => risk > 0 && risks.set(outcome, (risks.get(outcome) ?? 0) + risk);
    const releases = (outcome, reach) => {
      const source = this.outcomes[outcome][0], rounded = 1.2 ** Math.ceil(Math.log(reach) / Math.log(1.2)), key = `${source} ${rounded}`;
      if (!known.has(key)) known.set(key, this.releases(source, x, y, rounded));
      return known.get(key);
    };
    for (let row = 0; row < termCount; row++) {
      const [outcome, footprint, fixed] = terms.subarray(3 * row, 3 * row + 3);
      for (const [distance, upwind, share] of releases(outcome, this.reaches[footprint])) {
        const spans = this.spans(footprint, distance), within = (angle) => this.windUpTo(row, upwind + angle) - this.windUpTo(row, upwind - angle);
        if (fixed >= 0) add(outcome, share * within(180) * this.offAxis(spans, upwind - fixed));
        else spans.forEach((lethality, k) => lethality && add(outcome, share * lethality * (within(edges[k + 1]) - within(edges[k]))));
      }
    }
    for (let blast = 0; blast < blasts.length / 4; blast++) {
      const [outcome, cloud, away, from] = blasts.subarray(4 * blast, 4 * blast + 4), source = this.sources[this.outcomes[outcome][0]];
      const east = source.x - x, ahead = source.y - y, distance = Math.hypot(east, ahead), upwind = Math.atan2(east, ahead) / RADIAN - source.north;
      const gap = Math.sqrt(Math.max(distance ** 2 + away ** 2 - 2 * distance * away * Math.cos((upwind - from) * RADIAN), 0));
      const spans = this.spans(cloud, distance), start = (termCount + blast) * (cells + 1);
      for (let k = 0; k < cells; k++)
        if (HALVED[this.blast_radii[blast * cells + k]] > gap)
          add(outcome, (this.running[start + k + 1] - this.running[start + k]) * (1 - this.offAxis(spans, upwind - ((k + 0.5) * 360) / cells)));
    }
    return [...risks].sort((a, b) => b[1] - a[1]);
  }
}

function outcomeName({ names }, outcome) {
  const [source, incident, name] = names.outcomes[outcome], { id } = names.sources[source];
  return (incident.startsWith(id) || names.sources.length === 1 ? "" : `${id}, `) + `${incident}: ${name}`;
}

// `parts` are pairs of an outcome and its risk, the greatest first.
function listParts(page, box, parts, total, isExact) {
  const listed = parts.slice(0, LISTED).filter(([, risk]) => risk >= 0.005 * total);
  const rest = 1 - listed.reduce((sum, [, risk]) => sum + risk / total, 0);
  element("h3", box, isExact ? "What contributes most" : "What contributes most, roughly");
  const list = element("ol", box, null, "parts");
  const row = (name, share) => {
    const item = element("li", list);
    item.style.setProperty("--share", `${100 * share}%`);
    element("span", item, name);
    element("b", item, `${isExact ? "" : "≈ "}${Math.round(100 * share)} %`);
  };
  listed.forEach(([outcome, risk]) => row(outcomeName(page, outcome), risk / total));
  if (rest >= 0.005) row(listed.length ? "All others" : "Outcomes that this page does not tell apart", rest);
  if (page.later_accidents) element("div", box, `Later accidents count ${isExact ? "with the outcome that starts them" : "among the others"}.`, "aside");
}

function riskFigure(box, risk, figures, prefix = "") {
  const line = element("div", box, prefix, "figure");
  element("strong", line, scientific(risk, figures), "risk");
  element("span", line, " a year");
  if (risk > 0 && risk < 0.5) element("div", box, `1 in ${oneIn(risk)}, for someone always there`, "aside");
}

function describeReceptor(page, box, i) {
  const { ids, risks, outcomes, parts } = page.receptors, each = parts.length / ids.length;
  element("h3", box, `Individual risk at ${ids[i]}`);
  riskFigure(box, risks[i], 3);
  const own = Array.from({ length: each }, (_, k) => [outcomes[i * each + k], parts[i * each + k]]);
  if (risks[i] > 0) listParts(page, box, own, risks[i], true);
}

function describePlace(page, box, x, y) {
  const found = page.risk.at(x, y), { least, is_cut } = page.surface;
  element("h3", box, "Individual risk here");
  if (!found) {
    element("div", box, "Outside the computed grid", "figure");
    element("div", box, is_cut ? "Some effects reach beyond the grid. A receptor here would give the figure." : "No outcome reaches this far.", "aside");
    return;
  }
  const shown = (risk) => (risk ? scientific(risk, 2) : `under ${scientific(least, 1)}`);
  if (found.risk) riskFigure(box, found.risk, scientific(found.risk).startsWith("1") && !found.range ? 3 : 2, "about ");
  else element("div", box, `Under ${scientific(least, 1)} a year`, "figure");
  if (found.range)
    element("div", box, `Risk changes sharply here: from ${found.range.map(shown).join(" to ")} among the nearest cells, ${plain(found.cellSize, 2)} m apart.`, "aside caveat");
  if (!found.risk) return;
  page.estimates ??= new Contributions(page.contributions, page.names);
  const parts = page.estimates.at(x, y), sum = parts.reduce((all, [, risk]) => all + risk, 0);
  // Where the estimates fall well short of the risk, the rest is shown as unexplained rather than shared out.
  listParts(page, box, parts, page.contributions.is_whole && sum > 0.7 * found.risk ? sum : Math.max(sum, found.risk), false);
}

// A click on a receptor's marker gives the receptor's own figures.
function receptorAt(page, latlng) {
  const [x, y] = page.frame.metres(latlng), { points, ids } = page.receptors;
  const isShown = page.layers.some((layer) => layer.role === "receptors" && layer.show);
  let nearest = -1, least = (isShown ? SLACK : 1.5) * metresPerPixel(page, latlng);
  ids.forEach((_, i) => {
    const distance = Math.hypot(points[2 * i] - x, points[2 * i + 1] - y);
    if (distance < least) [nearest, least] = [i, distance];
  });
  return nearest;
}

const receptorPlace = ({ frame, receptors }, i) => frame.degrees(receptors.points[2 * i], receptors.points[2 * i + 1]);

function inspect(page, clicked, receptor = page.surface ? receptorAt(page, clicked) : -1) {
  const box = element("div", null, null, "readout"), latlng = receptor < 0 ? clicked : receptorPlace(page, receptor);
  if (receptor >= 0) describeReceptor(page, box, receptor);
  else if (page.surface) describePlace(page, box, ...page.frame.metres(latlng));
  const features = featuresAt(page, latlng).filter(({ layer }) => layer.role !== "risk" && layer.role !== "receptors");
  features.forEach(({ layer, i }) => labelBox(labelOf(layer, i), box));
  if (!box.firstChild) return;
  element("div", box, `${latlng.lat.toFixed(5)}, ${latlng.wrap().lng.toFixed(5)}`, "aside position");
  const { paddingTopLeft, paddingBottomRight } = margins(), width = Math.min(290, innerWidth - 70);
  const room = Math.max(innerHeight - paddingTopLeft[1] - paddingBottomRight[1] - 70, 120);
  const fitting = { minWidth: width, maxWidth: width, maxHeight: Math.min(room, 420), autoPanPaddingTopLeft: paddingTopLeft, autoPanPaddingBottomRight: paddingBottomRight };
  L.popup(fitting).setLatLng(latlng).setContent(box).openOn(page.map);
  page.spoken.textContent = box.innerText;
}

function receptorChoice(page, parent) {
  const select = field(parent, "Go to", element("select"));
  fillOptions(select, [["", "A receptor…"], ...page.receptors.ids.map((id, i) => [i, id])]);
  select.addEventListener("change", async () => {
    if (select.value === "") return;
    await page.ready;
    const i = Number(select.value), place = receptorPlace(page, i);
    if (isNarrow()) document.querySelector(".legend").open = false;
    if (!page.map.getBounds().contains(place)) page.map.panTo(place, { animate: false });
    inspect(page, place, i);
  });
}
