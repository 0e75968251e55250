const data = JSON.parse(document.getElementById("data").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function element(tag, text, attributes = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const rounded = (value, decimals = 3) => (Number(value.toFixed(decimals)) + 0).toFixed(decimals);

// Sorting. A cell without a value, such as a failure, stays last.
function sortBy(heading, sign) {
  const table = heading.closest("table"), column = heading.cellIndex;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = (one, other) => {
    const [a, b] = [one.cells[column], other.cells[column]];
    const [x, y] = [a.dataset.value, b.dataset.value];
    if (x && y) return sign * (x - y);
    if (x || y) return x ? -1 : 1;
    return sign * a.textContent.localeCompare(b.textContent, "en", {numeric: true});
  };
  for (const body of table.tBodies) body.append(...all("tr:not(.group)", body).sort(order));
}
for (const heading of all("thead th")) heading.addEventListener("click", () =>
  sortBy(heading, heading.getAttribute("aria-sort") === "ascending" ? -1 : 1));

// Choosing planners. Whatever belongs to planners lists their numbers in data-p.
function applyChoice() {
  const boxes = all("#chooser input"), isShown = planner => boxes[planner].checked;
  const lit = all("#chooser [aria-pressed=true]").filter(button => isShown(button.value));
  for (const svg of all("svg[data-plot]")) drawPlot(svg, data.plots[svg.dataset.plot], isShown);
  const rules = boxes.filter(box => !box.checked)
    .map(box => `[data-p~="${box.value}"] { display: none !important; }`);
  if (lit.length) rules.push("svg g[data-p] { opacity: .12; }");
  for (const {value} of lit) rules.push(
    `svg g[data-p="${value}"] { opacity: 1; }`,
    `td[data-p="${value}"], th[data-p="${value}"], tr[data-p~="${value}"] > * { background: #fff3b0 !important; }`);
  document.getElementById("choice").textContent = rules.join("\n");
  document.getElementById("hidden-note").hidden = boxes.every(box => box.checked);
}
for (const box of all("#chooser input")) box.addEventListener("change", applyChoice);
for (const button of all("#chooser [aria-pressed]")) button.addEventListener("click", () => {
  button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
  applyChoice();
});
for (const button of all("#chooser [data-show]")) button.addEventListener("click", () => {
  for (const box of all("#chooser input")) box.checked = button.dataset.show === "all";
  applyChoice();
});
const chooser = document.getElementById("chooser");
if (innerWidth < 700) chooser.open = false;
// Scrolling to a link's target or to the focus must leave room for the chooser, which stays on top.
function leaveRoom() {
  document.documentElement.style.scrollPaddingTop = `${chooser.offsetHeight + 12}px`;
}
new ResizeObserver(leaveRoom).observe(chooser);

const family = document.getElementById("family");
function applyFamily() {
  for (const figure of all("figure")) figure.hidden = family.value !== "" && figure.dataset.family !== family.value;
}
family.addEventListener("change", applyFamily);

// The runs of an instance are listed only when they are first opened.
function callTable(calls) {
  const table = element("table", ""), head = table.createTHead().insertRow(), body = table.createTBody();
  for (const name of ["Call", "Request", "Seed", "Given (s)", "Used (s)", "Ended", "Exit code", "Points"])
    head.append(element("th", name, {class: "label"}));
  calls.forEach((call, at) => body.insertRow().append(
    ...[at + 1, ...call].map(value => element("td", value, {class: "label"}))));
  const box = element("div", "", {class: "scroll"});
  box.append(table);
  return box;
}
function listRuns(details) {
  if (details.children.length > 1) return;
  for (const [planner, seed, task, score, status, why, calls] of data.runs[details.dataset.instance]) {
    const run = element("details", "", {"data-p": planner, class: "run"});
    const outcome = score === null ? "it has no solution" : score.toFixed(3);
    const name = [data.planners[planner], task, `seed ${seed}`].filter(Boolean).join(", ");
    run.append(element("summary", `${name}: ${outcome}, ${status}${why ? "; " + why : ""}`));
    if (Array.isArray(calls)) run.append(calls.length ? callTable(calls) : element("p", "It made no call."));
    else if (calls) run.append(element("p", `This page has no room for more calls. Run: ${calls}`));
    else run.append(element("p", "There is no record of its calls."));
    details.append(run);
  }
}
for (const details of all("details[data-instance]")) details.addEventListener("toggle", () => listRuns(details));
for (const link of all("a[href^='#instance-']")) link.addEventListener("click", () => {
  family.value = "";
  applyFamily();
  const details = document.querySelector(`${link.hash} details`), {planner} = link.dataset;
  if (planner === undefined) return;
  listRuns(details);
  details.open = true;
  for (const run of all(".run", details)) run.open = run.dataset.p === planner;
});

// Two planners, instance by instance.
const sides = all("#compare select");
function compare() {
  const table = document.querySelector("#compare table"), headings = table.tHead.rows[0].cells;
  sides.forEach((side, at) => headings[at + 1].firstChild.textContent = data.planners[side.value]);
  table.tBodies[0].replaceChildren();
  data.runs.forEach((runs, at) => {
    const means = sides.map(side => {
      const scores = runs.filter(run => run[0] == side.value && run[3] !== null).map(run => run[3]);
      return scores.reduce((sum, score) => sum + score, 0) / scores.length;
    });
    const row = table.tBodies[0].insertRow(), name = element("td", "", {class: "label"});
    name.append(element("a", data.instances[at], {href: `#instance-${at}`}));
    name.firstChild.addEventListener("click", () => { family.value = ""; applyFamily(); });
    row.append(name, ...[...means, means[0] - means[1]].map(value =>
      isNaN(value) ? element("td", "not run") : element("td", rounded(value), {"data-value": value})));
  });
  sortBy(headings[3], -1);
  const [own, other] = sides.map(side => data.lost[side.value]), lead = document.getElementById("lead");
  const parts = own && other ? Object.keys(own).map(part => `${part} ${rounded(other[part] - own[part], 2)}`) : [];
  lead.textContent = parts.length ? `The lead comes from: ${parts.join(", ")}.` : "";
  skipLinksIn(table);
}
for (const side of sides) side.addEventListener("change", compare);

// A table is one stop for the Tab key. The arrow keys move between its links and headings.
function skipLinksIn(table) {
  all("a, button", table).forEach((item, at) => item.tabIndex = at ? -1 : 0);
}
for (const table of all("table")) {
  skipLinksIn(table);
  table.addEventListener("keydown", event => {
    const items = all("a, button", table).filter(item => item.offsetParent);
    const step = {ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1}[event.key];
    const next = step && !event.altKey && items[items.indexOf(event.target) + step];
    if (next) event.preventDefault(), next.focus();
  });
}

// After Back, the browser restores the controls only once this script has run.
function applyControls() {
  applyChoice();
  applyFamily();
  if (sides.length) compare();
  leaveRoom();
}
applyControls();
addEventListener("pageshow", () => setTimeout(applyControls));
addEventListener("popstate", () => setTimeout(applyControls));

// Paper cannot scroll, so a wide table is printed smaller.
const PRINTED_WIDTH = 900;
function fitTables() {
  for (const table of all("table"))
    table.style.setProperty("--fit", Math.min(1, PRINTED_WIDTH / (table.scrollWidth || 1)));
}
addEventListener("beforeprint", fitTables);
fitTables();
