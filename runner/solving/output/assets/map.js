// The map of the chosen plan, which can be zoomed and dragged.

const FEW_STOPS = 60, MOST_NAMES = 400;
const TRIP_DASHES = ["none", "7 4", "2 3", "9 3 2 3"];
const bounds = [0, 1].map((axis) => extent(stops.map(({ point }) => point[axis])));
const WHOLE_MAP = { zoom: 1, centre: bounds.map(([low, high]) => (low + high) / 2) };
let camera = WHOLE_MAP;

// Paper always gets the whole map, and no mark of a search.
function drawMap(routes, sought) {
  const drawing = blankDrawing("map", (width) => Math.max(340, 0.72 * width), 0.56), { svg, width, height } = drawing;
  const { zoom, centre } = paper.inUse ? WHOLE_MAP : camera, [wide, tall] = bounds.map(([low, high]) => high - low);
  const size = zoom * Math.min((width - 40) / (wide || 1e-9), (height - 40) / (tall || 1e-9));
  const spots = stops.map((stop) => ({
    x: width / 2 + size * (stop.point[0] - centre[0]),
    y: height / 2 - size * (stop.point[1] - centre[1]),
    text: shortened(stop.name, 24),
    stop,
  }));
  const inView = spots.filter(({ x, y }) => x > 0 && y > 0 && x < width && y < height);
  const marked = paper.inUse ? undefined : spots[sought?.row];
  drawRoutes(svg, routes, spots, inView.length > 150 ? 2.5 : 4.5);
  nameStops(drawing, inView, marked);
  if (marked) drawRing(svg, marked);
  svg.classList.toggle("zoomed", zoom > 1);
  return { spots, size };
}

// In a crowd, a name could be taken for a neighbour's, so only stops that stand apart get theirs.
function nameStops(drawing, inView, marked) {
  const standsApart = (spot) => inView.every((other) => other === spot || apart(other, spot) > 14);
  const isNamed = (spot) => inView.length <= FEW_STOPS || (inView.length <= MOST_NAMES && standsApart(spot));
  const others = inView.filter((spot) => spot !== marked).map((spot) => (isNamed(spot) ? spot : { ...spot, text: "" }));
  placeNames(drawing, marked ? [{ ...marked, room: RING, must: true }, ...others] : others);
}

function drawRoutes(svg, routes, spots, radius) {
  const served = new Set(routes.flatMap(({ visits }) => visits.map(({ stop }) => stop)));
  for (const route of routes) {
    const group = routeGroup(svg, route);
    for (const [trip, rows] of pathsOf(route).entries()) {
      const points = rows.map((row) => `${spots[row].x},${spots[row].y}`).join(" ");
      const look = { stroke: colour(route.vehicle), "stroke-dasharray": TRIP_DASHES[trip % TRIP_DASHES.length] };
      add(group, "polyline", { points, ...look });
    }
    for (const { stop, start } of route.visits) drawStop(group, spots[stop.row], radius, `${route.name}, at ${start}`);
  }
  for (const spot of spots) {
    if (spot.stop.depot) drawStop(svg, spot, 6, "Depot", { class: "depot" });
    else if (!served.has(spot.stop)) drawStop(svg, spot, radius, "Not served", { class: "unserved" });
  }
}

// The rows of each trip. A reload ends one and starts the next.
function pathsOf({ lines }) {
  const paths = [[]];
  for (const { stop, reload } of lines.filter((line) => line.stop)) {
    paths.at(-1).push(stop.row);
    if (reload) paths.push([stop.row]);
  }
  return paths;
}

function drawStop(parent, { x, y, stop }, r, remark, look = {}) {
  const tip = 1.4 * r;
  const square = ["rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r }];
  const diamond = ["path", { d: `M${x - tip},${y}L${x},${y - tip}L${x + tip},${y}L${x},${y + tip}Z` }];
  const [tag, shape] = stop.depot ? square : stop.pickup ? diamond : ["circle", { cx: x, cy: y, r }];
  add(add(parent, tag, { ...shape, ...look }), "title", {}, `${stop.name}\n${remark}`);
}

function zoomBy(factor, centre = camera.centre) {
  const zoom = Math.min(camera.zoom * factor, 4096);
  camera = zoom > 1 ? { zoom, centre } : WHOLE_MAP;
}

// Near enough for its neighbours' names to be read.
function lookAt(stop) {
  const zoom = stops.length > FEW_STOPS ? 2 * Math.sqrt(stops.length / FEW_STOPS) : 1;
  zoomBy(Math.max(1, zoom / camera.zoom), stop.point);
}

// `drawn` is what drawMap last returned. The wheel alone is left to scroll the page.
function listenToMap(drawn, { onMove, onStop }) {
  const svg = byId("map");
  const shifted = ([x, y], right, down) => [x + right / drawn().size, y - down / drawn().size];
  let grip = null;
  svg.onpointerdown = (event) => {
    grip = { at: pointerAt(event), centre: camera.centre, dragged: false };
    if (camera.zoom > 1) svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    const at = pointerAt(event);
    if (!grip || !event.buttons || !(grip.dragged ||= apart(at, grip.at) > 4)) return;
    zoomBy(1, shifted(grip.centre, grip.at.x - at.x, grip.at.y - at.y));
    onMove();
  };
  svg.onpointerup = (event) => {
    const at = pointerAt(event), spot = nearest(drawn().spots, at), clicked = grip && !grip.dragged;
    grip = null;
    if (clicked && apart(spot, at) < 24) onStop(spot.stop);
  };
  svg.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const factor = 2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 100)), kept = 1 - 1 / factor;
    const { x, y } = pointerAt(event), { width, height } = svg.viewBox.baseVal;
    zoomBy(factor, shifted(camera.centre, kept * (x - width / 2), kept * (y - height / 2)));
    onMove();
  };
}
