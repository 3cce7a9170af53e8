// Chart.js, in the page's colours, with a legend made of text and dashed reference lines.

import { h } from "./dom.js";
import { tick } from "./format.js";

const { Chart } = window;
const darkMode = window.matchMedia("(prefers-color-scheme: dark)");

export const colour = (name) =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

/** Draws `options.plugins.rule = {axis, value}` across the plot. */
const rule = {
  id: "rule",
  afterDatasetsDraw({ ctx, chartArea: area, scales }, _, { axis, value }) {
    if (!axis || value > scales[axis].max) return;
    const at = scales[axis].getPixelForValue(value);
    ctx.save();
    ctx.strokeStyle = colour("plot-mark");
    ctx.lineWidth = 2;
    ctx.setLineDash([6, 4]);
    ctx.beginPath();
    ctx.moveTo(...(axis === "x" ? [at, area.top] : [area.left, at]));
    ctx.lineTo(...(axis === "x" ? [at, area.bottom] : [area.right, at]));
    ctx.stroke();
    ctx.restore();
  },
};

export function numberAxis(title, range) {
  return {
    type: "linear",
    title: { display: true, text: title },
    ticks: { callback: tick, maxTicksLimit: 7, maxRotation: 0, includeBounds: false },
    grid: { color: (line) => colour(line.tick?.value === 0 ? "edge" : "line") },
    border: { display: false },
    ...range,
  };
}

/**
 * A figure that draws what `configure()` returns, until `signal` aborts. `legend` holds
 * [style, label] pairs. Call the figure's `redraw()` when the configuration would differ.
 */
export function plot(description, legend, configure, signal) {
  const canvas = h("canvas", { role: "img", "aria-label": description });
  let chart = null;

  function redraw() {
    chart?.destroy();
    if (signal.aborted) return;
    Chart.defaults.color = colour("muted");
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    const { options, ...rest } = configure();
    const plugins = { legend: { display: false }, ...options.plugins };
    const fitted = { animation: false, maintainAspectRatio: false, ...options, plugins };
    chart = new Chart(canvas, { ...rest, options: fitted, plugins: [rule] });
  }

  // Chart.js measures the canvas, so the caller must first have put the figure in the page.
  queueMicrotask(redraw);
  darkMode.addEventListener("change", redraw, { signal });
  signal.addEventListener("abort", () => chart?.destroy());
  const keys = h(
    "figcaption",
    { class: "legend" },
    legend.map(([style, label]) => h("span", { class: style }, label)),
  );
  return Object.assign(
    h("figure", { class: "listing" }, h("div", { class: "plot" }, canvas), keys),
    { redraw },
  );
}
