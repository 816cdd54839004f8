// Finding a stop by its name, its details or its driver.

const MOST_MATCHES = 5;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

function visitsByStop(routes) {
  return new Map(routes.flatMap((route) => route.visits.map((line, at) => [line.stop, { route, line, at }])));
}

// The stops in which every word occurs, with those that are called so before the others.
function stopsMatching(query, routes) {
  const wanted = folded(query), words = wanted.split(/\s+/), visits = visitsByStop(routes);
  const rank = (stop) => {
    const name = folded(stop.name), own = folded([stop.name, ...stop.details].join(" "));
    const driver = folded(visits.get(stop)?.route.name ?? "");
    const holdsAll = (text) => words.every((word) => text.includes(word));
    const byName = [name === wanted, name.startsWith(wanted), holdsAll(name)];
    return [...byName, holdsAll(own), driver === wanted, driver.includes(wanted)].indexOf(true);
  };
  const ranked = wanted ? stops.map((stop) => ({ stop, rank: rank(stop) })).filter(({ rank }) => rank >= 0) : [];
  return ranked.sort((a, b) => a.rank - b.rank).map(({ stop }) => stop);
}

function whoAndWhen(stop, visit, plan) {
  if (stop.depot) return "Depot";
  if (!visit) return ["Not served", plan.unserved.get(stop.row) ?? []].flat().join(": ");
  const { route, line, at } = visit, waits = line.start === line.arrival ? "" : `, starts ${line.start}`;
  const times = `arrives ${line.arrival}${waits}, leaves ${line.leave}`;
  const trip = route.trips.length ? `, trip ${line.trip + 1}` : "";
  return `${route.name}${trip}, stop ${at + 1} of ${route.visits.length}: ${times}`;
}

function drawMatches(matches, sought, plan, routes) {
  const list = emptied("matches"), visits = visitsByStop(routes);
  for (const stop of matches.slice(0, MOST_MATCHES)) {
    const button = add(add(list, "li"), "button", { id: `match-${stop.row}`, "aria-current": stop === sought });
    add(button, "strong", {}, stop.name);
    button.append(" – ", whoAndWhen(stop, visits.get(stop), plan));
    addDetails(button, stop);
    button.onclick = () => seek(matches, stop);
  }
  const more = matches.length - MOST_MATCHES;
  if (more > 0) add(list, "li", { class: "hint" }, `And ${number(more, 0)} more. Type on to narrow them down.`);
  if (!matches.length && byId("search").value.trim()) add(list, "li", { class: "hint" }, "No stop matches.");
}
