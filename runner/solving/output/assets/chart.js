// Each driver's day along one axis of time.

function drawChart(routes) {
  // On a narrow screen, a name stands above its bars, and leaves them the whole width.
  const isNarrow = (width) => width < 560, thickness = routes.length > 12 ? 12 : 20;
  const stepAt = (width) => thickness + (isNarrow(width) ? 22 : 7);
  const { svg, width, height } = blankDrawing("chart", (width) => 24 + stepAt(width) * routes.length);
  if (!routes.length) return;
  const names = routes.map(({ name }) => shortened(name, isNarrow(width) ? 40 : 26));
  const left = isNarrow(width) ? 20 : Math.max(...names.map(textWidth)) + 16;
  const ends = routes.flatMap(({ lines }) => [lines[0].leave, lines.at(-1).leave || lines.at(-1).start || lines.at(-1).arrival]);
  const day = extent(ends.map(momentOf)), x = scale(day, left, width - 34);
  for (const { value, text } of ticks(day, (width - left) / (data.clock && day[1] >= 1440 ? 84 : 60), { clock: data.clock })) {
    add(svg, "line", { x1: x(value), x2: x(value), y1: 20, y2: height, class: "grid" });
    add(svg, "text", { x: x(value), y: 14, "text-anchor": "middle", class: "tick" }, text);
  }
  routes.forEach((route, at) => {
    const group = routeGroup(svg, route), middle = 21 + stepAt(width) * (at + 1) - thickness / 2;
    add(group, "text", { x: 0, y: isNarrow(width) ? middle - thickness / 2 - 4 : middle + 4 }, names[at]);
    for (const { from, to, share, text, look } of barsOf(route)) {
      const [start, end] = [from, to].map((time) => x(momentOf(time))), tall = Math.max(2, share * thickness);
      const box = { x: start, y: middle - tall / 2, width: Math.max(1, end - start - 0.5), height: tall };
      add(add(group, "rect", { ...box, ...look }), "title", {}, `${text}: ${asRead(from)} to ${asRead(to)}`);
    }
  });
}

// Each line may have a drive before it, a wait, and then a service or a break.
function* barsOf({ vehicle, lines }) {
  for (const [at, { stop, breakAt, arrival, start, leave, reload, marks }] of lines.slice(1).entries()) {
    const { name } = stop ?? breakAt;
    const bar = (from, to, share, text, look) => ({ from, to, share, text, look });
    const free = arrival || lines[at].leave;
    if (arrival) yield bar(lines[at].leave, arrival, 0, `Driving to ${name}`, { class: `driving ${stop ? marks : ""}` });
    if (start && start !== free) yield bar(free, start, 0.8, `Waiting at ${name}`, { class: "waiting" });
    if (!stop) yield bar(start, leave, 0.9, `Break at ${name}`, { class: marks, stroke: colour(vehicle) });
    else if (leave) yield bar(start, leave, 1, reload ? `Reloading at ${name}` : name, { class: `service ${marks}` });
  }
}
