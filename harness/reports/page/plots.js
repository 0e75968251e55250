// The plots. Their axes cover the front and the planners that are shown.
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 328, 12, 200];

function svgElement(parent, tag, attributes, text = "") {
  const made = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function axis(values, start, end, isLogarithmic) {
  const scale = isLogarithmic ? Math.log10 : value => value;
  const low = scale(values.reduce((a, b) => Math.min(a, b))), high = scale(values.reduce((a, b) => Math.max(a, b)));
  const margin = (high - low || high || 1) / 20, least = low - margin, most = high + margin;
  const rough = (most - least) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = isLogarithmic ? 1 : power * [1, 2, 5, 10].find(factor => power * factor >= rough);
  const ticks = [];
  for (let count = Math.ceil(least / step); count * step <= most && ticks.length < 12; count++)
    ticks.push(Number((isLogarithmic ? 10 ** count : count * step).toPrecision(12)));
  const pixel = value => Math.round(10 * (start + (scale(value) - least) / (most - least) * (end - start))) / 10;
  return {pixel, ticks: ticks.filter(tick => tick >= 0)};
}

// On a dense line, only some points get a marker. Each planner starts at another one.
function marked(corners, planner) {
  if (corners.length <= 16) return corners;
  const step = Math.ceil(corners.length / 6);
  return corners.filter((_, at) => at % step === Math.floor(planner * 0.382 % 1 * step));
}

function drawPlot(svg, plot, isShown) {
  const lines = plot.lines.filter(([planner]) => isShown(planner));
  const fixed = plot.front ? [...plot.front, plot.reference] : (plot.lines[0]?.[1] ?? [[1, 0]]).map(([time]) => [time, 0]);
  const points = [...fixed, ...lines.flatMap(([, own]) => own)];
  const across = axis(points.map(([x]) => x), LEFT, RIGHT, !plot.front), down = axis(points.map(([, y]) => y), BOTTOM, TOP);
  const pixels = own => own.map(([x, y]) => [across.pixel(x), down.pixel(y)]);
  const staircase = corners => `M${corners[0]}` + corners.map(([x, y]) => `H${x}V${y}`).join("");
  const text = (words, x, y, anchor, more = {}) => svgElement(svg, "text", {x, y, "text-anchor": anchor, ...more}, words);
  svg.replaceChildren();
  const grid = [
    ...across.ticks.map(tick => `M${across.pixel(tick)} ${TOP}V${BOTTOM + 4}`),
    ...down.ticks.map(tick => `M${LEFT - 4} ${down.pixel(tick)}H${RIGHT}`)];
  svgElement(svg, "path", {class: "grid", d: grid.join("")});
  svgElement(svg, "path", {class: "frame", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`});
  for (const tick of across.ticks) text(tick, across.pixel(tick), 216, "middle");
  for (const tick of down.ticks) text(tick, 52, down.pixel(tick) + 4, "end");
  text(plot.labels[0], 193, 233, "middle");
  text(plot.labels[1], -106, 10, "middle", {transform: "rotate(-90)"});
  for (const [planner, own] of lines) {
    const [position, colour, , dashes, width] = data.looks[planner], corners = pixels(own), marks = marked(corners, planner);
    const group = svgElement(svg, "g", {"data-p": planner});
    const stroke = {stroke: colour, "stroke-width": width, "stroke-dasharray": dashes.map(dash => 1.5 * dash).join(" ") || "none"};
    if (marks !== corners) svgElement(group, "path", {d: staircase(corners), fill: "none", ...stroke});
    svgElement(group, "polyline", {points: [...marks, marks.at(-1)].join(" "), style: `marker: url(#m${position})`});
  }
  if (!plot.front) return;
  const corners = pixels(plot.front), [[x, y]] = pixels([plot.reference]);
  svgElement(svg, "path", {class: "reference", d: `M${LEFT} ${y}H${x}V${BOTTOM}`});
  text("reference point", x, y - 3, x > 150 ? "end" : "start");
  svgElement(svg, "path", {class: "steps", d: staircase(corners)});
  const dots = [...(corners.length <= 40 ? corners : []), [x, y]];
  svgElement(svg, "path", {class: "dots", d: dots.map(dot => `M${dot}h0`).join("")});
}
