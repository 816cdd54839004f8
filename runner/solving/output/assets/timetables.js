// A timetable for each driver. On paper, each is a sheet.

function drawTimetables(plan, routes) {
  const holder = emptied("timetables");
  const headings = ["Stop", "Window", "Arrival", "Wait", "Start", "Leave", ...data.loadNames];
  holder.style.setProperty("--loads", data.loadNames.length);
  for (const route of routes) {
    const table = add(holder, "table");
    const caption = add(table, "caption", { style: `border-color: ${colour(route.vehicle)}` });
    add(caption, "span", { class: "on-paper" }, `${data.name}: ${plan.title}`);
    add(caption, "strong", {}, route.name);
    caption.append(" ", route.summary);
    const head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
    for (const heading of headings) add(head, "th", { scope: "col" }, heading);
    for (const line of route.lines) drawLine(body, line);
    // A foot is repeated on every sheet of a long route.
    const foot = add(add(table, "tfoot", { class: "on-paper" }), "tr");
    add(foot, "th", { colspan: headings.length }, `${route.name}, ${plan.title}. Load is what is on board on leaving.`);
  }
}

function drawLine(body, { stop, cells, marks }) {
  const row = add(body, "tr", { class: marks, "data-row": stop?.row ?? "" });
  const name = add(row, "td", {}, stop ? stop.name + (stop.pickup ? " (pickup)" : "") : "Break");
  if (stop) addDetails(name, stop);
  for (const text of [stop && !stop.depot ? stop.hours : "", ...cells]) add(row, "td", {}, text);
}

function markInTimetables(sought) {
  for (const row of byId("timetables").querySelectorAll("tr[data-row]")) {
    row.classList.toggle("sought", row.dataset.row === String(sought?.row));
  }
}
