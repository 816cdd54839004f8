// The data of page_data.py, unpacked, and its numbers as text.

const data = JSON.parse(document.getElementById("data").textContent);
const stops = data.stops.map((stop, row) => ({ ...stop, row, depot: row < data.depots }));
const objectives = data.objectives.map((objective, at) => ({ ...objective, of: (plan) => plan.values[at] }));
const plans = data.plans.map((plan, index) => ({
  ...plan,
  index,
  title: plan.labels.join(", ") || `plan ${index + 1}`,
  unserved: new Map(plan.unserved.map((at) => data.causes[at])),
}));

// A line of a route is a depot, a stop or, with no stop, a break. Its times are the timetable's own texts.
// A depot between two trips is a reload. Only a route with reloads has `trips`, which holds a heading for each.
function routesOf(plan) {
  return plan.routes.map(([vehicle, at]) => {
    const { summary, trips, rows, figures, marks, changes, legs } = data.routes[at];
    let trip = 0;
    const lines = figures.split(";").map((text, place) => {
      const cells = text.split(",");
      const [arrival, , start, leave] = cells;
      const own = marks[place] ?? "";
      const reload = own.includes("reload");
      const [change, changeCell] = changes[place] ?? ["", ""];
      if (reload) trip += 1;
      return { stop: stops[rows[place]], cells, arrival, start, leave, reload, trip, marks: own, change, changeCell };
    });
    // A break that has an arrival is taken before the service at the next stop, and any other after the last.
    for (const [place, line] of lines.entries()) {
      if (!line.stop) line.breakAt = lines[line.arrival ? place + 1 : place - 1].stop;
      line.reached = line.arrival || (line.stop && lines[place - 1]?.arrival);
    }
    const visits = lines.filter(({ stop }) => stop && !stop.depot);
    return { ...data.vehicles[vehicle], vehicle, summary, trips, lines, visits, legs };
  });
}

// Each driver who must be told something: those with a route, and after an earlier plan those who lost theirs.
function sheetsOf(plan, routes) {
  const vehicles = data.replanned ? Object.keys(plan.changes).map(Number) : routes.map(({ vehicle }) => vehicle);
  const byVehicle = new Map(routes.map((route) => [route.vehicle, route]));
  return vehicles.map((vehicle) => {
    const route = byVehicle.get(vehicle) ?? { ...data.vehicles[vehicle], vehicle, summary: "", trips: [], lines: [] };
    const told = (plan.changes[vehicle] ?? []).map((at) => data.sentences[at]);
    return { ...route, told: told.map(([text]) => text), toldCells: told.map(([, cell]) => cell) };
  });
}

// The points along a leg on roads. `page_data.py` gives the steps between them, in hundred-thousandths of a degree.
function shapeOf(at) {
  const steps = data.shapes[at] ?? [];
  const points = [];
  let [x, y] = [0, 0];
  for (let place = 0; place < steps.length; place += 2) {
    x += steps[place];
    y += steps[place + 1];
    points.push([x / 1e5, y / 1e5]);
  }
  return points;
}

function number(value, digits) {
  return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", { maximumFractionDigits: digits });
}

// A time after midnight has the number of days added, as in 01:00 (+1).
function clockText(value) {
  const minutes = Math.round(value);
  const days = Math.floor(minutes / 1440);
  const time = [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return days ? `${time} (+${days})` : time;
}

// 07:30 is 450, and a plain number is itself.
const momentOf = (text) => text.split(":").reduce((total, part) => 60 * total + Number(part), 0);
const asRead = (text) => (data.clock && text ? clockText(momentOf(text)) : text);
const written = (objective, value) => (objective.clock ? clockText(value) : number(value, objective.decimals));
const withUnit = ({ title, unit }) => (unit ? `${title} (${unit})` : title);
