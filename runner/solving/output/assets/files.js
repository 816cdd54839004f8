// The chosen plan as a file to take away.

// The cells are those of cells.py, in its order. Without the byte-order mark, Excel garbles accents.
function csvText(sheets) {
  const blanks = data.breakCells.slice(1);
  const rows = sheets.flatMap((sheet) => [
    ...sheet.toldCells.map((cell, at) => [...sheet.notices[at ? 1 : 0], ...sheet.cells, cell, ...blanks]),
    ...sheet.lines.map((line) => {
      const [name, ...details] = line.stop?.cells ?? data.breakCells;
      return [name, ...line.cells, ...sheet.cells, ...(data.replanned ? [line.changeCell] : []), ...details];
    }),
  ]);
  const quoted = (cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return `\ufeff${[data.headerCells, ...rows].map((cells) => `${cells.map(quoted).join(",")}\r\n`).join("")}`;
}

// Route k is vehicle k's, so some may be empty. A depot's row within a route is a reload.
function solText(routes) {
  const rowsOf = (lines) => lines.flatMap(({ stop, reload }) => (stop && (reload || !stop.depot) ? stop.row : []));
  const rows = new Map(routes.map(({ vehicle, lines }) => [vehicle, rowsOf(lines).join(" ")]));
  const length = Math.max(0, ...rows.keys()) + 1;
  return Array.from({ length }, (_, vehicle) => `Route #${vehicle + 1}: ${rows.get(vehicle) ?? ""}\n`).join("");
}

function save(plan, suffix, text) {
  const name = `${data.name} ${plan.labels.at(-1) ?? plan.title}`.replace(/[^\p{L}\p{N}_]+/gu, "-");
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
