// The panel that is both legend and switches, the backgrounds, and the buttons.
const isNarrow = () => innerWidth <= 700;
const LOWER_GROUPS = ["Planning", "Escalation and loads", "Population", "Site"];

function swatch(style, parent, kind) {
  const mark = drawn("svg", parent, { class: "swatch", viewBox: "0 0 24 14", "aria-hidden": true });
  if (!style.color) return;
  kind ??= style.radius ? POINT : style.fill === false ? LINE : RING;
  const look = styled(style, kind);
  const paint = {
    stroke: look.color, "stroke-width": Math.min(look.weight ?? 2, 5), "stroke-opacity": look.opacity ?? 1,
    "stroke-dasharray": look.dashArray ?? "none",
    fill: look.fill === false ? "none" : look.fillColor ?? look.color, "fill-opacity": look.fillOpacity ?? 0.2,
  };
  if (kind === POINT) drawn("circle", mark, { cx: 12, cy: 7, r: Math.min(look.radius, 5.5), ...paint });
  else if (kind === LINE) drawn("line", mark, { x1: 1, x2: 23, y1: 7, y2: 7, ...paint });
  else drawn("rect", mark, { x: 1.5, y: 1.5, width: 21, height: 11, rx: 2, ...paint });
}

function keyList(entries, parent) {
  const isBrief = entries.length > 3 && entries.every(([text]) => String(text).length <= 13);
  const list = element("div", parent, null, isBrief ? "key brief" : "key");
  for (const [text, style] of entries) {
    const row = element("div", list);
    swatch(style, row);
    element("span", row, text);
  }
  return list;
}

function card(className, title) {
  const box = element("details", document.body, null, `card ${className}`);
  element("summary", box, title);
  // A phone has room for one card at a time.
  box.addEventListener("toggle", () => {
    if (box.open && isNarrow()) document.querySelectorAll(".card").forEach((other) => (other.open = other === box));
  });
  return [box, element("div", box, null, "body")];
}

let fieldCount = 0;

function field(parent, name, control) {
  const row = element("div", parent, null, "field");
  element("label", row, name).htmlFor = control.id = `field${fieldCount++}`;
  row.append(control);
  return control;
}

function fillOptions(select, options, preferred) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => String(value) === String(preferred))) select.value = preferred;
}

function layerSwitch(page, layer, parent) {
  const row = element("label", parent, null, "switch"), box = element("input", row);
  Object.assign(box, { type: "checkbox", checked: layer.show });
  element("span", row, layer.name);
  if (layer.ramp) element("span", row, null, "ramp").style.background = `linear-gradient(to right, ${layer.ramp.map(([, colour]) => colour)})`;
  else if (!layer.key.length && layer.palette?.length === 1) swatch(layer.palette[0], row);
  const key = keyList(layer.key, parent);
  key.hidden = !layer.show;
  box.addEventListener("change", async () => {
    key.hidden = !(layer.show = box.checked);
    await page.ready;
    showLayer(page, layer);
    writeTags(page);
    if (layer.show && (layer.role === "arrows" || layer.role === "contours")) zoomIfSmall(page, layer.shapes.boxes);
  });
}

function backgroundChoice(page, parent) {
  const { map, backgrounds } = page, select = field(parent, "Background", element("select"));
  const status = element("p", parent, null, "status");
  status.setAttribute("role", "status");
  fillOptions(select, [["none", "None"], ...Object.entries(backgrounds).map(([key, { name }]) => [key, name])], page.background);
  let tiles = null;
  const change = () => {
    tiles?.remove();
    const source = backgrounds[select.value], classes = map.getContainer().classList;
    status.textContent = "";
    classes.remove("has-tiles");
    if (!source) return;
    // Leaflet writes an attribution as HTML.
    const attribution = element("span", null, source.attribution).innerHTML;
    const own = (tiles = L.tileLayer(source.url, { attribution, maxNativeZoom: source.max_zoom, maxZoom: 24 }).addTo(map));
    let hasLoaded = false;
    own.on("tileload", () => {
      hasLoaded = true;
      status.textContent = "";
      classes.toggle("has-tiles", map.hasLayer(own));
    });
    own.on("tileerror", () => {
      if (!hasLoaded && map.hasLayer(own)) status.textContent = "This background cannot be reached. The map is whole without it.";
    });
  };
  select.addEventListener("change", change);
  change();
}

function buildLegend(page) {
  const [box, body] = card("legend", page.title);
  box.open = !isNarrow();
  const warned = `${page.warnings.length} warning${page.warnings.length > 1 ? "s" : ""}`;
  element("small", box.firstChild, page.warnings.length ? `Layers, ${warned}` : "Layers");
  if (page.surface) element("p", body, "Click anywhere for the risk there and what causes it.", "hint");
  if (page.warnings.length) {
    const list = element("details", body, null, "warnings");
    element("summary", list, warned);
    page.warnings.forEach((warning) => element("p", list, warning));
  }
  const groups = [...new Set(page.layers.map((layer) => layer.group))];
  groups.sort((a, b) => LOWER_GROUPS.indexOf(a) - LOWER_GROUPS.indexOf(b));
  for (const group of groups) {
    const section = element("details", body, null, "group"), own = page.layers.filter((layer) => layer.group === group);
    section.open = true;
    element("summary", section, group);
    // What is drawn on top comes first among the site's parts, and what is on among the rest.
    (group === "Site" ? own.reverse() : own.sort((a, b) => b.show - a.show || !!a.ramp - !!b.ramp)).forEach((layer) => layerSwitch(page, layer, section));
  }
  const settings = element("div", body, null, "settings");
  if (page.receptors?.ids.length) receptorChoice(page, settings);
  backgroundChoice(page, settings);
  page.notes.forEach((note) => element("p", body, note, "note"));
}

// The margins that the open cards take from the map.
function margins() {
  const [legend, trial] = [".legend", ".trial"].map((name) => document.querySelector(name));
  const box = (part) => part.getBoundingClientRect();
  if (isNarrow()) return { paddingTopLeft: [12, 60], paddingBottomRight: [12, trial ? innerHeight - box(trial).top + 12 : 30] };
  const right = trial?.open ? innerWidth - box(trial).left : 0;
  return { paddingTopLeft: [(legend.open ? box(legend).right : 0) + 24, 64], paddingBottomRight: [Math.max(right, 36) + 24, 30] };
}

function fitView(page, bounds, animate = false) {
  page.map.fitBounds(bounds, { ...margins(), animate, maxZoom: 20 });
}

function zoomIfSmall(page, boxes) {
  const sides = [Math.min, Math.min, Math.max, Math.max].map((pick, side) => boxes.filter((_, k) => k % 4 === side).reduce((a, b) => pick(a, b)));
  const bounds = page.frame.bounds(sides), across = Math.max(sides[2] - sides[0], sides[3] - sides[1]);
  if (across < (Math.min(innerWidth, innerHeight) / 4) * metresPerPixel(page, bounds.getCenter())) fitView(page, bounds.pad(0.2));
}

function addControls(page) {
  const { map } = page, views = L.control({ position: "bottomright" });
  map.attributionControl.setPrefix(false);
  L.control.scale({ position: "bottomright", imperial: true, maxWidth: 110 }).addTo(map);
  L.control.zoom({ position: "bottomright" }).addTo(map);
  views.onAdd = () => {
    const bar = element("div", null, null, "views");
    element("div", bar, "N", "north").setAttribute("aria-hidden", true);
    for (const [name, box] of Object.entries(page.views ?? { All: page.view })) {
      const button = element("button", bar, name);
      button.title = name === "All" ? "Zoom to everything" : `Zoom to the ${name.toLowerCase()}`;
      button.addEventListener("click", () => fitView(page, page.frame.bounds(box), true));
    }
    L.DomEvent.disableClickPropagation(bar);
    return bar;
  };
  views.addTo(map);
}
