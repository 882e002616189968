// Draws each panel when it nears the screen, and keeps the panels of one time axis in step.
"use strict";

const { panels, arrays } = JSON.parse(document.getElementById("plot-data").textContent);
const plots = [...document.querySelectorAll(".plot")];
const decoded = new Map();
const wholeRange = new Map(); // by time axis
const zoomedRange = new Map();
const nearScreen = new Set();

const panelOf = (plot) => panels[plot.dataset.panel];
const inTime = (plot) => panelOf(plot).kind === "time";
const rangeOf = ({ dataset }) => zoomedRange.get(dataset.timeAxis) ?? wholeRange.get(dataset.timeAxis);

// Plotly reads some HTML tags in its labels.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function numbers(index) {
  if (!decoded.has(index)) {
    const text = atob(arrays[index]);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    decoded.set(index, new Float32Array(bytes.buffer));
  }
  return decoded.get(index);
}

function widen(range, value) {
  if (!Number.isFinite(value)) return;
  range[0] = Math.min(range[0], value);
  range[1] = Math.max(range[1], value);
}

function shownTraces(plot) {
  const hidden = plot.closest("figure").querySelectorAll('.legend [aria-pressed="false"]');
  const names = [...hidden].map((button) => button.dataset.trace);
  return panelOf(plot).traces.filter((trace) => !names.includes(trace.name));
}

// Plotly would keep the whole trace's height in view however far time is zoomed.
function heightOfView(plot) {
  const [start, end] = rangeOf(plot);
  const range = [Infinity, -Infinity];
  for (const trace of shownTraces(plot)) {
    const x = numbers(trace.x);
    numbers(trace.y).forEach((value, at) => {
      if ((x[at + 1] ?? x[at]) >= start && (x[at - 1] ?? x[at]) <= end) widen(range, value);
    });
  }
  if (range[0] > range[1]) return [-1, 1];
  const margin = Math.max(0.07 * (range[1] - range[0]), 0.005 * Math.abs(range[1])) || 1;
  return [range[0] - margin, range[1] + margin];
}

function plotlyTrace({ x, y, name, colour, style, texts }) {
  return {
    x: numbers(x),
    y: numbers(y),
    name: asText(name),
    text: texts.map(asText),
    mode: style === "marks" ? "markers" : "lines",
    hoverinfo: { marks: "x+text", band: "x+name" }[style] ?? "x+y+name",
    line: { color: colour, width: style === "band" ? 12 : 1.4, dash: style === "dashed" ? "5px,3px" : "solid" },
    marker: { color: colour, size: 9, symbol: "diamond" },
  };
}

function layoutOf(plot) {
  const panel = panelOf(plot);
  const axis = (text) => ({
    title: { text: asText(text), standoff: 6, font: { size: 12 } },
    gridcolor: "#edf0f4",
    zerolinecolor: "#d5dae2",
    hoverformat: ".5~g",
    exponentformat: "power",
    ...(panel.kind === "spectrum" && { type: "log", dtick: 1 }),
  });
  const stacked = plot.parentElement.matches(".columns-1");
  const labelled = !(stacked && plot.nextElementSibling);
  const xaxis = axis(labelled ? panel.x_label : "");
  const yaxis = axis(panel.label);
  if (panel.kind === "map") yaxis.scaleanchor = "x";
  if (panel.kind === "time") {
    xaxis.range = [...rangeOf(plot)];
    Object.assign(yaxis, { fixedrange: true, range: heightOfView(plot) });
  }
  if (panel.rows.length) {
    const ticks = { tickvals: [...panel.rows.keys()], ticktext: panel.rows.map(asText) };
    Object.assign(yaxis, ticks, { range: [panel.rows.length - 0.5, -0.5], zeroline: false, automargin: true });
  }
  return {
    xaxis,
    yaxis,
    margin: { l: stacked ? 100 : 62, r: 12, t: 8, b: labelled ? 40 : 22 },
    font: { family: "system-ui, sans-serif", size: 11, color: "#3b4554" },
    hovermode: panel.kind === "time" && !panel.rows.length ? "x" : "closest",
    hoverlabel: { namelength: 40 },
    showlegend: false,
  };
}

function draw(plot) {
  const view = JSON.stringify([inTime(plot) && rangeOf(plot), shownTraces(plot).map((t) => t.name)]);
  if (plot.view === view) return;
  const isNew = plot.view === undefined;
  plot.view = view;
  const config = { displayModeBar: false, responsive: true, showTips: false };
  if (inTime(plot)) config.doubleClick = false;
  Plotly.react(plot, shownTraces(plot).map(plotlyTrace), layoutOf(plot), config);
  if (isNew && inTime(plot)) {
    plot.on("plotly_doubleclick", () => zoom(plot, undefined));
    plot.on("plotly_relayout", (change) => {
      const moved = Object.keys(change).some((key) => key.startsWith("xaxis.range"));
      if (moved) zoom(plot, [...plot.layout.xaxis.range]);
    });
  }
}

function zoom(plot, range) {
  zoomedRange.set(plot.dataset.timeAxis, range);
  nearScreen.forEach(draw);
}

function showFlight(number) {
  for (const element of document.querySelectorAll("[data-flight]")) {
    const chosen = element.dataset.flight === number;
    if (element.matches("button")) element.setAttribute("aria-pressed", chosen);
    else element.hidden = !chosen;
  }
}

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) nearScreen[isIntersecting ? "add" : "delete"](target);
    nearScreen.forEach(draw);
  },
  { rootMargin: "300px" },
);

for (const plot of plots.filter(inTime)) {
  const range = wholeRange.get(plot.dataset.timeAxis) ?? [Infinity, -Infinity];
  for (const trace of panelOf(plot).traces) numbers(trace.x).forEach((x) => widen(range, x));
  wholeRange.set(plot.dataset.timeAxis, range);
}
for (const button of document.querySelectorAll("nav button")) {
  button.addEventListener("click", () => showFlight(button.dataset.flight));
}
for (const button of document.querySelectorAll(".legend button")) {
  button.addEventListener("click", () => {
    const shown = button.getAttribute("aria-pressed") === "false";
    const sameGroup = button.closest("figure").parentElement.querySelectorAll(":scope > figure .legend button");
    for (const other of sameGroup) {
      if (other.dataset.trace === button.dataset.trace) other.setAttribute("aria-pressed", shown);
    }
    nearScreen.forEach(draw);
  });
}
addEventListener("beforeprint", () => plots.filter((plot) => plot.offsetParent).forEach(draw));
showFlight("0");
plots.forEach((plot) => observer.observe(plot));
