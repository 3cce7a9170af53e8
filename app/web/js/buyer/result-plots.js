// One bar for each bidder: loads against the bound, and payments against costs.

import { number } from "../shared/format.js";
import { colour, numberAxis, plot } from "../shared/plot.js";

const shorten = (text, most) =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text;

function barChart(allocations, axis, series, rule = {}) {
  const spacing =
    allocations.length > 60 ? { barPercentage: 1, categoryPercentage: 1 } : { maxBarThickness: 56 };
  const datasets = series.map(([label, shade, pick]) => ({
    label,
    data: allocations.map(pick),
    backgroundColor: colour(shade),
    ...spacing,
  }));
  const callbacks = {
    title: ([bar]) => shorten(allocations[bar.dataIndex].bidder, 40),
    label: (bar) => `${bar.dataset.label}: ${number(bar.raw)}`,
  };
  return {
    type: "bar",
    data: { labels: allocations.map(({ bidder }) => shorten(bidder, 12)), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: {
        x: { stacked: true, grid: { display: false }, ticks: { maxTicksLimit: 20 } },
        y: { ...axis, stacked: true },
      },
      plugins: { rule, tooltip: { callbacks } },
    },
  };
}

/** The load at which f reaches `cost`. */
function loadAt(points, cost) {
  const piece = Math.max(
    0,
    points.slice(0, -1).findLastIndex((point) => point.cost <= cost),
  );
  const [from, to] = [points[piece], points[piece + 1]];
  return from.load + ((cost - from.cost) * (to.load - from.load)) / (to.cost - from.cost);
}

/** The bound as a load. For a sum over machines, that is the equal load at which they would meet it. */
function boundAsLoad(bound, { kind, p, points }, machines) {
  if (kind === "lp_norm") return ["Bound, spread evenly", bound / machines ** (1 / p)];
  if (kind === "convex") return ["Bound, spread evenly", loadAt(points, bound / machines)];
  return ["Bound", bound];
}

export function loadPlot({ allocations, bound }, objective, admitted, signal) {
  const [name, value] = boundAsLoad(bound, objective, admitted);
  const top = 1.05 * Math.max(value, ...allocations.map(({ load }) => load));
  const series = [["Load", "plot-main", ({ load }) => load]];
  const configure = () =>
    barChart(allocations, numberAxis("Load", { min: 0, max: top }), series, { axis: "y", value });
  const legend = [
    ["main", "Load"],
    ["mark", `${name}: ${number(value)}`],
  ];
  return plot(
    "Each machine's load against the bound. The table of awards has the numbers.",
    legend,
    configure,
    signal,
  );
}

export function paymentPlot({ allocations }, signal) {
  const series = [
    ["Cost", "plot-cost", ({ load }) => load],
    ["Profit", "plot-main", ({ load, payment }) => Math.max(0, payment - load)],
  ];
  const configure = () => barChart(allocations, numberAxis("Payment", { min: 0 }), series);
  const legend = [
    ["cost", "Cost, as bid"],
    ["main", "Profit"],
  ];
  return plot(
    "Each payment, split into cost and profit. The table of awards has the numbers.",
    legend,
    configure,
    signal,
  );
}
