// What the planner has chosen. It is kept in the address alone, so that reloading, Back and a sent link all show it.

const AXES = ["across", "up", "shade"];

// Whatever the address lacks, or names wrongly, is as the page first shows it.
function choiceInAddress() {
  const told = new URLSearchParams(location.hash.slice(1));
  const pins = (told.get("pins") ?? "").split(",").flatMap((place) => plans[place - 1] ?? []);
  const axes = usualAxes().map((usual, at) => [AXES[at], objectiveCalled(told.get(AXES[at])) ?? usual]);
  return { plan: plans[told.get("plan") - 1] ?? plans[data.first], pins, ...Object.fromEntries(axes) };
}

function addressOf(choice) {
  const pins = choice.pins.length ? [`pins=${choice.pins.map((plan) => plan.index + 1)}`] : [];
  const axes = AXES.map((axis) => `${axis}=${encodeURIComponent(choice[axis].name)}`);
  return `#${[`plan=${choice.plan.index + 1}`, ...pins, ...axes].join("&")}`;
}

const objectiveCalled = (name) => objectives.find((objective) => objective.name === name);
