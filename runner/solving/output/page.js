"use strict";
// Names reach the page only as text nodes, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#7f6a00"];
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240];
let chosen = data.first;

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

const colour = (driver) => PALETTE[driver] ?? `hsl(${(driver * 137.5) % 360} 60% 42%)`;
const number = (value, digits = 1) => (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", { maximumFractionDigits: digits });
const title = (index) => data.plans[index].labels.join(", ") || `plan ${index + 1}`;
const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
const scale = ([low, high], from, to) => (value) => from + (to - from) * (high - low > 1e-9 ? (value - low) / (high - low) : 0.5);

function time(value) {
  if (!data.clock) return number(value, 2);
  const minutes = Math.round(value);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function written(axis, value, more = 0) {
  const { clock, decimals } = data.objectives[axis];
  return clock ? time(value) : number(value, decimals + more);
}

function ticks([low, high], count, steps = []) {
  if (high - low <= 1e-9) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = [...steps, power, 2 * power, 5 * power, 10 * power].find((size) => (high - low) / size <= count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

// A line of a timetable is a depot, a stop or, with no stop, a break.
const linesOf = (route) => route.lines.map(([stop, arrival, wait, start, leave, ...loads]) => ({ stop, arrival, wait, start, leave, loads }));
const visitsOf = (route) => linesOf(route).filter(({ stop }) => stop !== null && stop >= data.depots);
const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);
const pickups = new Set(data.pickups);

// Writes each name beside its point, on the first side where it covers no other name.
function placeNames(svg, items, width, { must }) {
  const taken = items.map(({ x, y }) => [x - 4, y - 4, x + 4, y + 4]);
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px system-ui, sans-serif" });
  for (const { x, y, text } of items) {
    const size = ruler.measureText(text).width + 2, gap = must ? 14 : 8;
    const corners = [[x + gap, y - 6], [x - gap - size, y - 6], [x + 6, y - 22], [x - size - 6, y - 22], [x + 6, y + 9], [x - size - 6, y + 9]];
    const boxes = corners.map(([left, top]) => [left, top, left + size, top + 13]).filter((box) => box[0] > 0 && box[2] < width);
    const free = boxes.find((box) => !taken.some((t) => box[0] < t[2] && t[0] < box[2] && box[1] < t[3] && t[1] < box[3]));
    const box = free ?? (must ? boxes[0] : undefined);
    if (!box) continue;
    taken.push(box);
    const before = box[0] < x;
    add(svg, "text", { x: box[before ? 2 : 0], y: box[3] - 3, class: "name", "text-anchor": before ? "end" : "start" }, text);
  }
}

// A variance is a square: placed by its root, the nearly even plans do not all crowd the axis.
function plotAxis(axis, from, to) {
  const power = data.objectives[axis].squared ? 2 : 1;
  const range = extent(data.plans.map((plan) => plan.values[axis] ** (1 / power)));
  const place = (value) => scale(range, from, to)(value ** (1 / power));
  return Object.assign(place, { ticks: ticks(range, 7, data.objectives[axis].clock ? CLOCK_STEPS : []).map((tick) => tick ** power) });
}

function drawFront() {
  const svg = emptied("front");
  const [across, up, shade] = ["across", "up", "shade"].map((id) => Number(byId(id).value));
  const x = plotAxis(across, 92, 570), y = plotAxis(up, 342, 42), dark = plotAxis(shade, 22, 80);
  for (const tick of x.ticks) {
    add(svg, "line", { x1: x(tick), x2: x(tick), y1: 28, y2: 356, class: "grid" });
    add(svg, "text", { x: x(tick), y: 371, "text-anchor": "middle" }, written(across, tick, 2));
  }
  for (const tick of y.ticks) {
    add(svg, "line", { x1: 80, x2: 592, y1: y(tick), y2: y(tick), class: "grid" });
    add(svg, "text", { x: 76, y: y(tick) + 4, "text-anchor": "end" }, written(up, tick, 2));
  }
  add(svg, "text", { x: 336, y: 393, "text-anchor": "middle" }, data.objectives[across].title);
  add(svg, "text", { x: 4, y: 16 }, data.objectives[up].title);
  const [darkest, palest] = extent(data.plans.map((plan) => plan.values[shade])).map((value) => written(shade, value));
  add(svg, "text", { x: 596, y: 16, "text-anchor": "end" }, `dark ${darkest} to pale ${palest}: ${data.objectives[shade].title}`);
  const spots = data.plans.map((plan, index) => ({ x: x(plan.values[across]), y: y(plan.values[up]), text: title(index), plan, index }));
  for (const { x, y, text, plan, index } of [...spots].reverse()) {
    const named = plan.labels.length > 0, fill = `hsl(207 70% ${dark(plan.values[shade])}%)`;
    const point = add(svg, "circle", { cx: x, cy: y, r: named ? 7 : 5, fill, class: named ? "plan labelled" : "plan", "data-plan": index });
    add(point, "title", {}, [text, ...[across, up, shade].map((axis) => `${data.objectives[axis].title}: ${written(axis, plan.values[axis])}`)].join("\n"));
    point.onclick = () => choose(index);
  }
  add(svg, "circle", { cx: spots[chosen].x, cy: spots[chosen].y, r: 10, class: "ring" });
  placeNames(svg, spots.filter((spot) => spot.plan.labels.length), 600, { must: true });
}

function drawMap(plan) {
  const svg = emptied("map");
  const [xs, ys] = [0, 1].map((axis) => extent(data.points.map((point) => point[axis])));
  const zoom = Math.min(550 / (xs[1] - xs[0] || 1e-9), 400 / (ys[1] - ys[0] || 1e-9));
  const spots = data.points.map(([x, y], stop) => ({
    x: 300 + zoom * (x - (xs[0] + xs[1]) / 2),
    y: 220 - zoom * (y - (ys[0] + ys[1]) / 2),
    text: shortened(data.names[stop], 24),
  }));
  const radius = spots.length > 150 ? 2.5 : 4.5, served = new Set(plan.routes.flatMap((route) => route.lines.map(([stop]) => stop)));
  const dot = (parent, stop, text, look) => {
    const { x, y } = spots[stop], half = 1.4 * radius;
    const shape = pickups.has(stop) ? ["path", { d: `M${x - half},${y}L${x},${y - half}L${x + half},${y}L${x},${y + half}Z` }] : ["circle", { cx: x, cy: y, r: radius }];
    add(add(parent, shape[0], { ...shape[1], ...look }), "title", {}, text);
  };
  for (const route of plan.routes) {
    const group = driverGroup(svg, route.vehicle), path = linesOf(route).flatMap(({ stop }) => spots[stop] ?? []);
    add(group, "polyline", { points: path.map(({ x, y }) => `${x},${y}`).join(" "), stroke: colour(route.vehicle) });
    for (const visit of visitsOf(route)) dot(group, visit.stop, `${data.names[visit.stop]}\n${route.name}, at ${time(visit.start)}`, {});
  }
  data.names.forEach((name, stop) => {
    if (stop < data.depots) add(add(svg, "rect", { x: spots[stop].x - 6, y: spots[stop].y - 6, width: 12, height: 12, fill: "#1d2733" }), "title", {}, name);
    else if (!served.has(stop)) dot(svg, stop, `${name} is not served`, { fill: "white", stroke: "#c11d1d" });
  });
  if (spots.length <= 60) placeNames(svg, spots, 600, { must: false });
}

// Pointing at a route fades the others, on the map and in the chart.
function driverGroup(svg, driver) {
  const group = add(svg, "g", { "data-driver": driver, fill: colour(driver) });
  const fade = (on) => {
    for (const other of document.querySelectorAll("g[data-driver]")) other.classList.toggle("faded", on && other.dataset.driver != driver);
  };
  group.onmouseenter = () => fade(true);
  group.onmouseleave = () => fade(false);
  return group;
}

function drawChart(plan) {
  const svg = emptied("chart"), step = plan.routes.length > 12 ? 18 : 28, bottom = 24 + step * plan.routes.length;
  svg.setAttribute("viewBox", `0 0 1200 ${bottom + 4}`);
  if (!plan.routes.length) return;
  const day = extent(plan.routes.flatMap((route) => [route.departure, route.back])), x = scale(day, 110, 1170);
  for (const tick of ticks(day, 14, data.clock ? CLOCK_STEPS : [])) {
    add(svg, "line", { x1: x(tick), x2: x(tick), y1: 20, y2: bottom, class: "grid" });
    add(svg, "text", { x: x(tick), y: 14, "text-anchor": "middle" }, time(tick));
  }
  plan.routes.forEach((route, at) => {
    const group = driverGroup(svg, route.vehicle), middle = 24 + step * (at + 0.5);
    const bar = (from, to, height, text, look = {}) => {
      const box = { x: x(from), y: middle - height / 2, width: Math.max(1, x(to) - x(from) - 0.5), height };
      add(add(group, "rect", { ...box, ...look }), "title", {}, `${text}: ${time(from)} to ${time(to)}`);
    };
    add(group, "text", { x: 4, y: middle + 4 }, shortened(route.name, 16));
    const [, ...lines] = linesOf(route), rest = lines.find(({ stop }) => stop === null);
    let clock = route.departure;
    for (const { stop, arrival, start, leave } of lines.filter((line) => line !== rest)) {
      bar(clock, arrival, 2, stop < data.depots ? "Driving back" : `Driving to ${data.names[stop]}`);
      if (start !== null && start > arrival + 0.001) bar(arrival, start, step - 10, `Waiting for ${data.names[stop]}`, { opacity: 0.22 });
      if (start !== null) bar(start, leave, step - 6, data.names[stop]);
      clock = leave;
    }
    if (rest) bar(rest.start, rest.leave, step - 8, "Break", { fill: "white", stroke: colour(route.vehicle), "stroke-width": 1.5 });
  });
}

function drawValues() {
  const table = emptied("values"), head = add(table, "tr");
  const shown = data.plans.flatMap((plan, index) => (plan.labels.length || index === chosen ? [index] : []));
  const current = (index) => (index === chosen && shown.length > 1 ? "current" : "");
  add(head, "th");
  for (const index of shown) add(add(head, "th", { class: current(index) }), "button", {}, title(index)).onclick = () => choose(index);
  data.objectives.forEach((objective, axis) => {
    const row = add(table, "tr"), [least, most] = extent(shown.map((index) => data.plans[index].values[axis]));
    add(add(row, "th", {}, objective.title), "small", {}, objective.meaning);
    for (const index of shown) {
      const value = data.plans[index].values[axis], best = value - least < 1e-6 && most - least > 1e-6;
      const cell = add(row, "td", { class: `${current(index)} ${best ? "best" : ""}` }, written(axis, value));
      const extra = Math.round((100 * value) / least - 100);
      if (objective.relative && least > 0 && extra > 0) add(cell, "small", {}, `+${extra}%`);
    }
  });
}

function drawTimetables(plan) {
  const holder = emptied("timetables");
  holder.style.setProperty("--loads", data.loadNames.length);
  for (const route of plan.routes) {
    const table = add(holder, "table");
    const line = (tag, cells, look = {}) => cells.reduce((row, text) => (add(row, tag, {}, text), row), add(table, "tr", look));
    add(table, "caption", { style: `border-color: ${colour(route.vehicle)}` }, `${route.name}: distance ${number(route.distance)} ${data.distanceUnit}`);
    line("th", ["Stop", "Window", "Arrival", "Wait", "Start", "Leave", ...data.loadNames]);
    for (const { stop, arrival, wait, start, leave, loads } of linesOf(route)) {
      const [reached, begun, left] = [arrival, start, leave].map((moment) => (moment === null ? "" : time(moment)));
      const due = data.due[stop], waited = wait === null ? "" : number(data.clock ? Math.round(start) - Math.round(start - wait) : wait, 2);
      const open = wait === null ? "" : due !== null ? `${time(data.ready[stop])}–${time(due)}` : data.ready[stop] ? `from ${time(data.ready[stop])}` : "any";
      const look = stop === null ? { class: "rest" } : wait !== null && due !== null && start > due + 0.001 ? { class: "late" } : {};
      const name = stop === null ? "Break" : data.names[stop] + (pickups.has(stop) ? " (pickup)" : "");
      line("td", [name, open, reached, waited, begun, left, ...loads.map((load) => number(load, 3))], look);
    }
  }
}

function choose(index) {
  chosen = index;
  const plan = data.plans[index];
  for (const span of document.querySelectorAll(".chosen")) span.textContent = title(index);
  const list = emptied("violations");
  for (const violation of plan.violations) add(list, "li", {}, violation);
  const causes = emptied("unserved");
  for (const cause of plan.unserved) add(causes, "li", {}, cause);
  byId("left").hidden = !plan.unserved.length;
  const stops = new Map(plan.routes.map((route) => [route.vehicle, visitsOf(route).map(({ stop }) => stop).join(" ")]));
  const sol = Array.from({ length: Math.max(0, ...stops.keys()) + 1 }, (_, at) => `Route #${at + 1}: ${stops.get(at) ?? ""}\n`).join("");
  byId("download").href = `data:text/plain,${encodeURIComponent(sol)}`;
  drawFront();
  drawValues();
  drawMap(plan);
  drawChart(plan);
  drawTimetables(plan);
}

// Of the second and third objectives, the one that keeps more points apart goes up, and the other shades them.
function cellsFilled(up) {
  const [x, y] = [data.axes[0], up].map((axis) => plotAxis(axis, 0, 30));
  return new Set(data.plans.map(({ values }) => `${Math.round(x(values[data.axes[0]]))} ${Math.round(y(values[up]))}`)).size;
}

if (data.searched > 2 && cellsFilled(data.axes[2]) > cellsFilled(data.axes[1])) data.axes = [0, 2, 1].map((at) => data.axes[at]);
["across", "up", "shade"].forEach((id, at) => {
  data.objectives.forEach((objective, axis) => add(byId(id), "option", { value: axis }, objective.name));
  byId(id).value = data.axes[at] ?? data.axes[0];
  byId(id).onchange = drawFront;
});
document.onkeydown = (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key], axis = byId("across").value;
  if (!move || event.altKey || event.target.tagName === "SELECT") return;
  const order = [...data.plans.keys()].sort((a, b) => data.plans[a].values[axis] - data.plans[b].values[axis]);
  choose(order[order.indexOf(chosen) + move] ?? chosen);
};
choose(chosen);
