// Finding a stop by its name, its details or its driver.

const MOST_MATCHES = 5;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

function visitsByStop(routes) {
  return new Map(routes.flatMap((route) => route.visits.map((line, at) => [line.stop, { route, line, at }])));
}

const wordsOf = (text) => folded(text).match(/[\p{L}\p{N}]+/gu) ?? [];

// The tests of a stop, from the best match to the poorest. In `12 Mill Lane`, the 12 is not that of 120 or of a phone.
function testsFor(query) {
  const words = wordsOf(query);
  const phrase = ` ${words.join(" ")} `;
  const spaced = (text) => ` ${wordsOf(text).join(" ")} `;
  const isWhole = (word) => /^\d+$/.test(word) && words.length > 1;
  const hasWords = (text) => words.every((word) => text.includes(` ${word} `));
  const hasStarts = (text) => words.every((word) => text.includes(isWhole(word) ? ` ${word} ` : ` ${word}`));
  const fields = (stop) => (stop.searched ??= [stop.name, ...stop.details].map(spaced));
  const close = [
    (stop) => folded(stop.name) === folded(query),
    (stop) => data.idColumns.some((at) => spaced(stop.details[at]) === phrase),
    (stop) => fields(stop).includes(phrase),
    (stop) => spaced(stop.name).startsWith(phrase.trimEnd()) && hasStarts(spaced(stop.name)),
    (stop) => fields(stop).some((text) => text.includes(phrase)),
    (stop) => fields(stop).some(hasWords),
    (stop) => fields(stop).some(hasStarts),
    (stop, driver) => hasStarts(spaced(driver)),
  ];
  const loose = [
    (stop) => hasStarts(fields(stop).join("")),
    (stop) => [stop.name, ...stop.details].some((text) => folded(text).includes(folded(query))),
  ];
  return words.length ? [close, loose] : [loose.slice(1)];
}

// The stops that match, with the best first. Loose matches count only where there is no close one.
function stopsMatching(query, routes) {
  const visits = visitsByStop(routes);
  for (const tests of query.trim() ? testsFor(query) : []) {
    const rankOf = (stop) => tests.findIndex((test) => test(stop, visits.get(stop)?.route.name ?? ""));
    const ranked = stops.map((stop) => ({ stop, rank: rankOf(stop) })).filter(({ rank }) => rank >= 0);
    if (ranked.length) return ranked.sort((a, b) => a.rank - b.rank).map(({ stop }) => stop);
  }
  return [];
}

function whoAndWhen(stop, visit, plan) {
  if (stop.depot) return "Depot";
  if (!visit) return ["Not served", plan.unserved.get(stop.row) ?? []].flat().join(": ");
  const { route, line, at } = visit;
  const waits = line.start === line.reached ? "" : `, starts ${asRead(line.start)}`;
  const times = `arrives ${asRead(line.reached)}${waits}, leaves ${asRead(line.leave)}`;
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
