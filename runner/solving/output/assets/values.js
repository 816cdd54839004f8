// The values of the chosen plan, beside those of the pinned and the labelled ones, and what is wrong with it.

function drawValues({ plan: chosen, pins }) {
  const shown = [...new Set([chosen, ...pins, ...plans.filter((plan) => plan.labels.length)])];
  const table = emptied("values"), head = add(table, "tr");
  const look = (plan) => (plan === chosen ? "current" : "other");
  add(head, "td");
  table.parentElement.scrollLeft = 0;
  for (const plan of shown) drawPlanHeading(add(head, "th", { class: look(plan), scope: "col" }), plan, pins);
  for (const objective of objectives) {
    const row = add(table, "tr"), heading = add(row, "th", { scope: "row" }, objective.title);
    if (objective.unit) add(heading, "span", { class: "unit" }, ` (${objective.unit})`);
    add(heading, "small", {}, objective.meaning);
    const [least, most] = extent(shown.map(objective.of)), best = written(objective, least);
    for (const plan of shown) {
      const text = written(objective, objective.of(plan)), cell = add(row, "td", { class: look(plan) }, text);
      const extra = Math.round((100 * objective.of(plan)) / least - 100);
      cell.classList.toggle("best", text === best && written(objective, most) !== best);
      add(cell, "small", {}, objective.relative && least > 0 && extra > 0 ? `+${extra}%` : "");
    }
  }
}

function drawPlanHeading(cell, plan, pins) {
  const buttons = add(cell, "div");
  add(buttons, "button", { id: `show-${plan.index}` }, plan.title).onclick = () => choose({ plan });
  if (!pins.includes(plan)) return;
  const look = { class: "unpin", title: `Unpin ${plan.title}`, "aria-label": `Unpin ${plan.title}` };
  add(buttons, "button", look, "×").onclick = () => {
    togglePin(plan);
    byId("pin").focus({ preventScroll: true });
  };
}

function drawFaults({ violations, unserved }) {
  for (const [id, sentences] of Object.entries({ violations, unserved: new Set(unserved.values()) })) {
    const list = emptied(id);
    for (const sentence of sentences) add(list, "li", {}, sentence);
  }
  byId("left").hidden = !unserved.size;
}
