// What all parts of the page draw with. Users' text reaches the page only as text nodes, never as markup.

const RING = 10;
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#7f6a00"];
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240];
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px system-ui, sans-serif" });
const paper = { inUse: false, width: 680 };

const byId = (id) => document.getElementById(id);
const colour = (vehicle) => PALETTE[vehicle] ?? `hsl(${(vehicle * 137.5) % 360} 60% 42%)`;
const textWidth = (text) => ruler.measureText(text).width;
const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);
const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const nearest = (spots, to) => spots.reduce((best, spot) => (apart(spot, to) < apart(best, to) ? spot : best));

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function addDetails(parent, stop) {
  const details = stop.details.flatMap((text, at) => (text ? `${data.detailNames[at]}: ${text} ` : []));
  const holder = stop.remarks.length + details.length && add(parent, "span", { class: "details" });
  for (const text of stop.remarks) add(holder, "small", { class: "remark" }, `${text} `);
  for (const text of details) add(holder, "small", {}, text);
}

function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

// A drawing's unit is a pixel, so that its text has one size on every screen. The page's layout is not yet the
// paper's when it is drawn for printing.
function blankDrawing(id, heightAt, shareOfPaper = 1) {
  const width = paper.inUse ? paper.width * shareOfPaper : byId(id).getBoundingClientRect().width;
  const height = heightAt(width);
  byId(id).setAttribute("viewBox", `0 0 ${width} ${height}`);
  return { svg: emptied(id), width, height };
}

function pointerAt(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
}

function scale([low, high], from, to) {
  return (value) => from + (to - from) * (high - low > 1e-9 ? (value - low) / (high - low) : 0.5);
}

// At most `count` round steps through a range, each with its text.
function ticks([low, high], count, { clock, whole }) {
  const text = (value) => (clock ? clockText(value) : number(value, 7));
  if (high - low <= 1e-9) return [{ value: low, text: text(Number(low.toFixed(2))) }];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const sizes = [...(clock ? CLOCK_STEPS : whole ? [1] : []), power, 2 * power, 5 * power, 10 * power];
  const step = sizes.find((size) => (high - low) / size <= count), first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
  return values.map((value) => ({ value, text: text(value) }));
}

// Writes each spot's text on the first side where it covers no spot and no other text. With no such side, only a
// text that `must` be seen is written, and over spots rather than over a text.
function placeNames({ svg, width, height, margin = 0 }, spots) {
  const texts = [];
  const dots = spots.map(({ x, y, room = 4 }) => [x - room, y - room, x + room, y + room]);
  const isInside = ([left, top, right, bottom]) => left > margin && top > 0 && right < width && bottom < height;
  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const clearOf = (taken) => (box) => !taken.some((other) => overlap(box, other));
  for (const { x, y, text, must } of spots.filter((spot) => spot.text)) {
    const size = textWidth(text) + 2, gap = must ? 14 : 7;
    const sides = [[gap, -6], [gap / 2, -gap - 12], [gap / 2, gap], [-size / 2, -gap - 14], [-size / 2, gap + 2]];
    const boxes = sides
      .flatMap(([right, down]) => [[x + right, y + down], [x - right - size, y + down]])
      .map(([left, top]) => [left, top, left + size, top + 13])
      .filter(isInside);
    const legible = boxes.filter(clearOf(texts));
    const box = legible.find(clearOf(dots)) ?? (must && (legible[0] ?? boxes[0]));
    if (!box) continue;
    texts.push(box);
    add(svg, "text", { x: box[0], y: box[3] - 3, class: "name" }, text);
  }
}

const drawRing = (svg, { x, y }) => add(svg, "circle", { cx: x, cy: y, r: RING, class: "ring" });

// Pointing at a route fades the others, on the map and in the chart.
function routeGroup(svg, { vehicle }) {
  const group = add(svg, "g", { "data-driver": vehicle, fill: colour(vehicle) });
  const fade = (on) => {
    for (const other of document.querySelectorAll("g[data-driver]")) {
      other.classList.toggle("faded", on && Number(other.dataset.driver) !== vehicle);
    }
  };
  group.onmouseenter = () => fade(true);
  group.onmouseleave = () => fade(false);
  return group;
}
