// The map of the chosen plan, which can be zoomed and dragged.

const FEW_STOPS = 60, MOST_NAMES = 400;
const TRIP_DASHES = ["none", "7 4", "2 3", "9 3 2 3"];
const SHORTEST_WITH_ARROW = 26;
const shapes = data.shapes.map((_, at) => shapeOf(at));
const drawnPoints = [...stops.map(({ point }) => point), ...shapes.flat()];
const bounds = [0, 1].map((axis) => extent(drawnPoints.map((point) => point[axis])));
const WHOLE_MAP = { zoom: 1, centre: bounds.map(([low, high]) => (low + high) / 2) };
let camera = WHOLE_MAP;

// Paper always gets the whole map, and no mark of a search.
function drawMap(routes, sought) {
  const drawing = blankDrawing("map", (width) => Math.max(340, 0.72 * width), 0.56), { svg, width, height } = drawing;
  const { zoom, centre } = paper.inUse ? WHOLE_MAP : camera, [wide, tall] = bounds.map(([low, high]) => high - low);
  const size = zoom * Math.min((width - 40) / (wide || 1e-9), (height - 40) / (tall || 1e-9));
  const placed = ([x, y]) => ({ x: width / 2 + size * (x - centre[0]), y: height / 2 - size * (y - centre[1]) });
  const spots = stops.map((stop) => ({ ...placed(stop.point), text: shortened(stop.name, 24), stop }));
  const inView = spots.filter(({ x, y }) => x > 0 && y > 0 && x < width && y < height);
  const marked = paper.inUse ? undefined : spots[sought?.row];
  drawRoutes(svg, routes, spots, placed, inView.length > 150 ? 2.5 : 4.5);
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

function drawRoutes(svg, routes, spots, placed, radius) {
  const served = new Set(routes.flatMap(({ visits }) => visits.map(({ stop }) => stop)));
  for (const route of routes) {
    const group = routeGroup(svg, route);
    for (const [trip, legs] of tripsOf(route).entries()) {
      const drawn = legs.map((leg) => leg.map(placed));
      const points = drawn.flat().map(({ x, y }) => `${x},${y}`).join(" ");
      const look = { stroke: colour(route.vehicle), "stroke-dasharray": TRIP_DASHES[trip % TRIP_DASHES.length] };
      add(group, "polyline", { points, ...look });
      add(group, "path", { class: "arrows", d: drawn.map(arrowAlong).join("") });
    }
    for (const { stop, start } of route.visits) {
      drawStop(group, spots[stop.row], radius, `${route.name}, at ${asRead(start)}`);
    }
  }
  for (const spot of spots) {
    if (spot.stop.depot) drawStop(svg, spot, 6, "Depot", { class: "depot" });
    else if (!served.has(spot.stop)) drawStop(svg, spot, radius, "Not served", { class: "unserved" });
  }
}

// For each trip, the points along each of its legs. A reload ends one trip and starts the next.
function tripsOf({ lines, legs }) {
  const places = lines.filter((line) => line.stop);
  const trips = [[]];
  for (const [at, { stop, reload }] of places.slice(1).entries()) {
    trips.at(-1).push([places[at].stop.point, ...(shapes[legs[at]] ?? []), stop.point]);
    if (reload) trips.push([]);
  }
  return trips;
}

// An arrowhead lies short of a leg's middle, so that those of a way there and back do not cover each other.
function arrowAlong(points) {
  const lengths = points.slice(1).map((point, at) => apart(points[at], point));
  const whole = lengths.reduce((sum, length) => sum + length, 0);
  if (whole < SHORTEST_WITH_ARROW) return "";
  let [at, left] = [0, 0.42 * whole];
  while (left >= lengths[at]) left -= lengths[at++];
  const [dx, dy] = ["x", "y"].map((axis) => (points[at + 1][axis] - points[at][axis]) / lengths[at]);
  const corner = (along, across) =>
    `${points[at].x + (left + along) * dx - across * dy},${points[at].y + (left + along) * dy + across * dx}`;
  return `M${corner(5, 0)}L${corner(-4, 4)}L${corner(-2, 0)}L${corner(-4, -4)}Z`;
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
