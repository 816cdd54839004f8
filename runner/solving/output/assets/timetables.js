// A timetable for each driver. On paper, each is a sheet.

function drawTimetables(plan, routes) {
  const holder = emptied("timetables");
  const handling = data.loadNames.map((name) => (data.loadNames.length > 1 ? `${name} off, on` : "Off, on"));
  const amounts = [...data.loadNames, ...(data.handling ? handling : [])];
  const headings = ["Stop", "Window", "Arrival", "Wait", "Start", "Leave", ...amounts];
  holder.style.setProperty("--loads", amounts.length);
  for (const route of routes) {
    const table = add(holder, "table");
    const caption = add(table, "caption", { style: `border-color: ${colour(route.vehicle)}` });
    add(caption, "span", { class: "on-paper" }, `${data.name}: ${plan.title}`);
    add(caption, "strong", {}, route.name);
    caption.append(" ", route.summary);
    const head = add(add(table, "thead"), "tr");
    const body = add(table, "tbody");
    for (const heading of headings) add(head, "th", { scope: "col" }, heading);
    for (const [at, line] of route.lines.entries()) {
      if (route.trips.length && (at === 0 || line.reload)) {
        add(add(body, "tr", { class: "trip" }), "th", { colspan: headings.length }, route.trips[line.trip]);
      }
      drawLine(body, line);
    }
    // A foot is repeated on every sheet of a long route.
    const foot = add(add(table, "tfoot", { class: "on-paper" }), "tr");
    add(foot, "th", { colspan: headings.length }, `${route.name}, ${plan.title}. Load is what is on board on leaving.`);
  }
}

function drawLine(body, { stop, cells, reload, marks }) {
  const row = add(body, "tr", { class: marks, "data-row": stop?.row ?? "" });
  const sort = reload ? " (reload)" : stop?.pickup ? " (pickup)" : "";
  const name = add(row, "td", {}, stop ? stop.name + sort : "Break");
  if (stop) addDetails(name, stop);
  const windows = stop && !stop.depot ? stop.windows : [];
  row.classList.toggle("several-windows", windows.length > 1);
  for (const text of [windows.join("\n"), ...figuresOf(cells)]) add(row, "td", {}, text);
}

// The cells are four times, the loads, and perhaps what is unloaded and loaded. Those two share a column, as −5 +7.
function figuresOf(cells) {
  const kinds = data.loadNames.length;
  const signed = (sign, amount) => (amount ? sign + amount : []);
  const handled = (_, kind) => [signed("−", cells[4 + kinds + kind]), signed("+", cells[4 + 2 * kinds + kind])];
  const handling = data.handling ? data.loadNames.map(handled) : [];
  return [...cells.slice(0, 4 + kinds), ...handling.map((amounts) => amounts.flat().join(" "))];
}

function markInTimetables(sought) {
  for (const row of byId("timetables").querySelectorAll("tr[data-row]")) {
    row.classList.toggle("sought", row.dataset.row === String(sought?.row));
  }
}
