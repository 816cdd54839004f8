// What the page holds, what changes it, and what is then drawn again.

let choice, routes, drawnMap;
let found = { matches: [], sought: undefined };

function choose(changes) {
  const address = addressOf({ ...choice, ...changes });
  if (address === addressOf(choice)) return;
  location.hash = address;
  followAddress();
}

function step(places) {
  choose({ plan: neighbour(choice, places) ?? choice.plan });
}

function togglePin(plan) {
  choose({ pins: choice.pins.includes(plan) ? choice.pins.filter((pin) => pin !== plan) : [...choice.pins, plan] });
}

function seek(matches, sought) {
  found = { matches, sought };
  if (sought) lookAt(sought);
  else camera = WHOLE_MAP;
  keepingFocus(showFound);
}

// A control that is drawn again gets the focus back, by its id.
function keepingFocus(draw) {
  const { id } = document.activeElement;
  draw();
  if (id && document.activeElement === document.body) byId(id)?.focus({ preventScroll: true });
}

function followAddress() {
  const told = choiceInAddress();
  if (choice && addressOf(told) === addressOf(choice)) return;
  choice = told;
  routes = routesOf(choice.plan);
  keepingFocus(showChoice);
}

function showChoice() {
  const { plan, pins } = choice;
  document.title = `${data.name}: ${plan.title}`;
  for (const span of document.querySelectorAll(".chosen")) span.textContent = plan.title;
  for (const axis of AXES) byId(axis).value = choice[axis].name;
  byId("pin").textContent = pins.includes(plan) ? "Unpin" : "Pin to compare";
  // A disabled button would lose the focus.
  byId("previous").setAttribute("aria-disabled", !neighbour(choice, -1));
  byId("next").setAttribute("aria-disabled", !neighbour(choice, 1));
  drawValues(choice);
  drawFaults(plan);
  drawChanges(sheetsOf(plan, routes));
  drawTimetables(plan, sheetsOf(plan, routes));
  drawKey(routes);
  showPlots();
  showFound();
}

function showPlots() {
  if (plans.length > 1) drawFront(choice);
  drawChart(routes);
}

function showFound() {
  drawMatches(found.matches, found.sought, choice.plan, routes);
  markInTimetables(found.sought);
  showMap();
}

function showMap() {
  drawnMap = drawMap(routes, found.sought);
}

function showDrawings(onPaper) {
  paper.inUse = onPaper;
  showPlots();
  showMap();
}

function listenToChoice() {
  for (const axis of AXES) {
    for (const { name, title } of objectives) add(byId(axis), "option", { value: name }, title);
    byId(axis).onchange = ({ target }) => choose({ [axis]: objectiveCalled(target.value) });
  }
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("pin").onclick = () => togglePin(choice.plan);
  byId("front").addEventListener("keydown", (event) => {
    const places = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!places || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    step(places);
  });
  window.onhashchange = followAddress;
}

function listenToSearch() {
  byId("search").oninput = ({ target }) => {
    const matches = stopsMatching(target.value, routes);
    seek(matches, matches[0]);
  };
  byId("search").onkeydown = ({ key }) => {
    if (key === "Enter" && found.sought) goToRow();
  };
  for (const [id, factor] of Object.entries({ "zoom-in": 2, "zoom-out": 0.5, "zoom-all": 0 })) {
    byId(id).onclick = () => {
      zoomBy(factor, camera.zoom === 1 ? found.sought?.point : undefined);
      showMap();
    };
  }
  const onStop = (stop) => {
    byId("search").value = stop.name;
    found = { matches: [stop], sought: stop };
    showFound();
  };
  listenToMap(() => drawnMap, { onMove: showMap, onStop });
}

function listenToOutput() {
  byId("save-csv").onclick = () => save(choice.plan, "csv", csvText(sheetsOf(choice.plan, routes)));
  byId("save-sol").onclick = () => save(choice.plan, "sol", solText(routes));
  byId("print").onclick = () => window.print();
  window.onbeforeprint = () => showDrawings(true);
  window.onafterprint = () => showDrawings(false);
  window.onresize = () => showDrawings(paper.inUse);
}

listenToChoice();
listenToSearch();
listenToOutput();
followAddress();
