// A timetable for each driver. On paper, each is a sheet.

function drawTimetables(plan, sheets) {
  const holder = emptied("timetables");
  const headings = ["Stop", "Window", "Arrival", "Wait", "Start", "Leave", ...data.loadNames];
  holder.style.setProperty("--loads", data.loadNames.length);
  byId("legend").textContent = legendOf(sheets);
  for (const sheet of sheets) {
    const table = add(holder, "table");
    drawCaption(table, plan, sheet);
    if (!sheet.lines.length) continue;
    const head = add(add(table, "thead"), "tr");
    const body = add(table, "tbody");
    for (const heading of headings) add(head, "th", { scope: "col" }, heading);
    for (const [at, line] of sheet.lines.entries()) {
      if (sheet.trips.length && (at === 0 || line.reload)) {
        add(add(body, "tr", { class: "trip" }), "th", { colspan: headings.length }, sheet.trips[line.trip]);
      }
      drawLine(body, line);
    }
    // A foot is repeated on every sheet of a long route.
    const foot = add(add(table, "tfoot", { class: "on-paper" }), "tr");
    add(foot, "th", { colspan: headings.length }, `${sheet.name}, ${plan.title}. ${legendOf([sheet])}`);
  }
}

function drawCaption(table, plan, sheet) {
  const caption = add(table, "caption", { style: `border-color: ${colour(sheet.vehicle)}` });
  const asOf = data.now ? `, as the day stood at ${data.now}` : "";
  add(caption, "span", { class: "on-paper" }, `${data.name}: ${plan.title}. Planned on ${data.made}${asOf}.`);
  add(caption, "strong", {}, sheet.name);
  caption.append(" ", sheet.summary);
  const list = sheet.told.length && add(caption, "ul", { class: "told" });
  for (const sentence of sheet.told) add(list, "li", {}, sentence);
}

// The key explains only the marks that some sheets have.
function legendOf(sheets) {
  const lines = sheets.flatMap((sheet) => sheet.lines);
  const has = (mark) => lines.some(({ marks }) => marks.includes(mark));
  const isPastMidnight = data.clock && lines.some(({ arrival, leave }) => momentOf(leave || arrival) >= 1440);
  const sentences = [
    "Load is what is on board on leaving.",
    has("begun") && "✓ marks what was done or under way already.",
    has("added") && "★ marks a stop that is new to this driver.",
    has("retimed") && "↻ marks a new time, with the old one.",
    has("late") && "! marks a stop that is reached after it closes.",
    isPastMidnight && "(+1) is on the next day.",
  ];
  return sentences.filter(Boolean).join(" ");
}

const SIGNS = { begun: "✓", added: "★", retimed: "↻" };

function drawLine(body, { stop, breakAt, cells, reload, marks, change }) {
  const row = add(body, "tr", { class: marks, "data-row": stop?.row ?? "", tabindex: -1 });
  const sort = reload ? " (reload)" : stop?.pickup ? " (pickup)" : "";
  const name = add(row, "td", {}, stop ? stop.name + sort : `Break at ${breakAt.name}`);
  const kind = Object.keys(SIGNS).find((each) => marks.includes(each));
  if (kind) add(name, "mark", {}, `${SIGNS[kind]} ${change}`);
  if (marks.includes("late")) add(name, "mark", {}, "! late");
  if (stop) addDetails(name, stop);
  const windows = stop && !stop.depot ? stop.windows : [];
  row.classList.toggle("several-windows", windows.length > 1);
  const [arrival, wait, start, leave] = cells;
  const figures = [asRead(arrival), wait, asRead(start), asRead(leave), ...cells.slice(4, 4 + data.loadNames.length)];
  for (const text of [windows.join("\n"), ...figures]) add(row, "td", {}, text);
}

function drawChanges(sheets) {
  const list = emptied("changes");
  for (const { name, vehicle, told } of data.replanned ? sheets : []) {
    add(list, "dt", { style: `border-color: ${colour(vehicle)}` }, name);
    add(list, "dd", {}, told.join(" "));
  }
}

function markInTimetables(sought) {
  for (const row of byId("timetables").querySelectorAll("tr[data-row]")) {
    row.classList.toggle("sought", row.dataset.row === String(sought?.row));
  }
}

// A stop that is left out has no row, and stands in the list of those.
function goToRow() {
  const row = byId("timetables").querySelector(".sought");
  (row ?? byId("left")).scrollIntoView({ block: "center" });
  row?.focus({ preventScroll: true });
}
