// The plot of all plans, from which one is chosen.

let lastClick;

// Of the second and third objectives, the one that keeps more points apart goes up, and the other shades them.
function usualAxes() {
  const [across, second, third] = data.axes.map(objectiveCalled);
  const cellsFilled = (up) => {
    const [x, y] = [across, up].map((objective) => placing(objective, 0, 30));
    return new Set(plans.map((plan) => `${Math.round(x(plan))} ${Math.round(y(plan))}`)).size;
  };
  const swapped = data.searched > 2 && cellsFilled(third) > cellsFilled(second);
  return swapped ? [across, third, second] : [across, second, third];
}

const rangeOf = (objective) => extent(plans.map(objective.of));

function placing(objective, from, to) {
  const place = scale(rangeOf(objective), from, to);
  return (plan) => place(objective.of(plan));
}

// Draws the grid, and returns its left margin and a function that places a plan on it.
function drawAxes({ svg, width, height }, { across, up }) {
  const upTicks = ticks(rangeOf(up), 7, up);
  const left = Math.max(0, ...upTicks.map(({ text }) => textWidth(text))) + 10, top = 24, bottom = height - 40;
  const x = scale(rangeOf(across), left + 16, width - 30), y = scale(rangeOf(up), bottom - 16, top + 16);
  for (const { value, text } of ticks(rangeOf(across), Math.max(4, (width - left) / 75), across)) {
    add(svg, "line", { x1: x(value), x2: x(value), y1: top, y2: bottom, class: "grid" });
    add(svg, "text", { x: x(value), y: bottom + 15, "text-anchor": "middle", class: "tick" }, text);
  }
  for (const { value, text } of upTicks) {
    add(svg, "line", { x1: left, x2: width, y1: y(value), y2: y(value), class: "grid" });
    add(svg, "text", { x: left - 5, y: y(value) + 4, "text-anchor": "end", class: "tick" }, text);
  }
  add(svg, "text", { x: width / 2, y: height - 6, "text-anchor": "middle" }, withUnit(across));
  add(svg, "text", { x: 0, y: 14 }, withUnit(up));
  return { margin: left, place: (plan) => ({ x: x(across.of(plan)), y: y(up.of(plan)) }) };
}

function drawFront(choice) {
  const drawing = blankDrawing("front", (width) => Math.max(320, 0.7 * width)), { svg } = drawing;
  const { margin, place } = drawAxes(drawing, choice), lightness = placing(choice.shade, 22, 80);
  const spots = plans.map((plan) => ({ ...place(plan), plan }));
  const isNamed = ({ plan }) => plan.labels.length > 0 || choice.pins.includes(plan);
  for (const spot of [...spots.filter((spot) => !isNamed(spot)), ...spots.filter(isNamed)]) {
    const { x, y, plan } = spot, look = isNamed(spot) ? { r: 7, class: "plan named" } : { r: 5, class: "plan" };
    const fill = `hsl(207 70% ${lightness(plan)}%)`;
    const values = AXES.map((axis) => `${withUnit(choice[axis])}: ${written(choice[axis], choice[axis].of(plan))}`);
    const point = add(svg, "circle", { cx: x, cy: y, fill, ...look, "data-plan": plan.index });
    add(point, "title", {}, [plan.title, ...values].join("\n"));
  }
  const names = spots.map((spot) => ({ ...spot, text: isNamed(spot) && spot.plan.title, must: true }));
  placeNames({ ...drawing, margin }, [...names, { ...place(choice.plan), room: RING }]);
  drawRing(svg, place(choice.plan));
  svg.onclick = (event) => choose({ plan: planNear(spots, pointerAt(event), choice.plan) });

  const [darkest, palest] = rangeOf(choice.shade).map((value) => written(choice.shade, value));
  byId("shades").textContent = `${withUnit(choice.shade)}: from ${darkest}, dark, to ${palest}, pale.`;
}

// Plans can lie too close for a pointer to tell apart, so a further click in the same place takes the next of them.
function planNear(spots, pointer, current) {
  const hit = nearest(spots, pointer), pile = spots.filter((spot) => apart(spot, hit) < 3).map(({ plan }) => plan);
  const again = lastClick && apart(lastClick, pointer) < 1 && pile.includes(current);
  lastClick = pointer;
  return again ? pile[(pile.indexOf(current) + 1) % pile.length] : hit.plan;
}

// The plan so many places to the right of the chosen one, if there is one.
function neighbour({ plan, across, up }, places) {
  const order = [...plans].sort((a, b) => across.of(a) - across.of(b) || up.of(b) - up.of(a));
  return order[order.indexOf(plan) + places];
}
