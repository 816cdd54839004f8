// The key to the map: whose each colour is, what the shapes mean, and which vehicles stay at home.

function drawKey(routes) {
  const list = emptied("key");
  const entry = (sign, text, look = {}) => {
    const item = add(list, "li");
    add(item, "span", { class: "sign", ...look }, sign);
    item.append(text);
    return item;
  };
  for (const { vehicle, name } of routes) entry("━", name, { style: `color: ${colour(vehicle)}` });
  entry("■", "Depot");
  if (stops.some(({ pickup }) => pickup)) entry("◆", "Pickup");
  const served = routes.reduce((count, { visits }) => count + visits.length, 0);
  if (served < stops.length - data.depots) entry("○", "Not served", { style: "color: #c11d1d" });
  entry("◎", "The stop that you looked for", { style: "color: #d9480f" }).classList.add("on-screen");
  if (routes.length < data.fleet) add(list, "li", { id: "unused" }, `Not used: ${unusedVehicles(routes)}.`);
}

// Vehicles that are all alike, and have no drivers, are only counted.
function unusedVehicles(routes) {
  const used = new Set(routes.map(({ vehicle }) => vehicle));
  const named = Object.entries(data.vehicles).filter(([vehicle]) => !used.has(Number(vehicle)));
  const count = data.fleet - used.size;
  if (named.length < count) return `${number(count, 0)} of ${number(data.fleet, 0)} vehicles`;
  const names = named.slice(0, 30).map(([, { name }]) => name);
  return names.join(", ") + (count > names.length ? ` and ${number(count - names.length, 0)} more` : "");
}
