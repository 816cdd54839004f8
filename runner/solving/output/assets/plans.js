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
    const { summary, trips, rows, figures, marks } = data.routes[at];
    let trip = 0;
    const lines = figures.split(";").map((text, place) => {
      const cells = text.split(","), [arrival, , start, leave] = cells;
      const reload = (marks[place] ?? "").includes("reload");
      if (reload) trip += 1;
      return { stop: stops[rows[place]], cells, arrival, start, leave, reload, trip, marks: marks[place] ?? "" };
    });
    const visits = lines.filter(({ stop }) => stop && !stop.depot);
    return { ...data.vehicles[vehicle], vehicle, summary, trips, lines, visits };
  });
}

function number(value, digits) {
  return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", { maximumFractionDigits: digits });
}

function clockText(value) {
  const minutes = Math.round(value);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

// 07:30 is 450, and a plain number is itself.
const momentOf = (text) => text.split(":").reduce((total, part) => 60 * total + Number(part), 0);
const written = (objective, value) => (objective.clock ? clockText(value) : number(value, objective.decimals));
const withUnit = ({ title, unit }) => (unit ? `${title} (${unit})` : title);
