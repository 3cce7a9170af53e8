// One bar for each bidder: loads against the bound, work against capacity, payments against costs.

import { number } from "../shared/format.js";
import { colour, numberAxis, plot } from "../shared/plot.js";
import { profitOf } from "../shared/units.js";

const shorten = (text, most) =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text;

function barChart(allocations, axis, series, { rule = {}, write = number }) {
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
    label: (bar) => `${bar.dataset.label}: ${write(bar.raw)}`,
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

/** Whether the objective is the load of one machine. A sum over all of them bounds no single bar. */
export const boundsALoad = ({ kind }) => ["makespan", "cover"].includes(kind);

/** With a line at `bound`, unless that is null. */
export function loadPlot(allocations, bound, signal) {
  const hasLine = bound !== null;
  const top = 1.05 * Math.max(bound ?? 0, ...allocations.map(({ load }) => load));
  const series = [["Load", "plot-main", ({ load }) => load]];
  const rule = hasLine ? { axis: "y", value: bound } : {};
  const configure = () =>
    barChart(allocations, numberAxis("Load", { min: 0, max: top }), series, { rule });
  const legend = [["main", "Load"], ...(hasLine ? [["mark", `Bound: ${number(bound)}`]] : [])];
  return plot(
    "Each machine's load. The table of awards has the numbers.",
    legend,
    configure,
    signal,
  );
}

export function capacityPlot(allocations, signal) {
  const series = [
    ["Work", "plot-main", ({ work }) => work],
    ["Spare capacity", "plot-cost", ({ work, capacity = work }) => Math.max(0, capacity - work)],
  ];
  // One vast capacity would flatten every bar of work.
  const top = 3 * Math.max(0, ...allocations.map(({ work }) => work));
  const isCut = top > 0 && allocations.some(({ capacity }) => capacity > top);
  const axis = { min: 0, max: isCut ? top : undefined };
  const configure = () => barChart(allocations, numberAxis("Work", axis), series, {});
  const legend = [
    ["main", "Work"],
    ["cost", `Spare capacity${isCut ? " (cut off at the top)" : ""}, if the bid has a limit`],
  ];
  return plot(
    "Each bidder's work against its capacity. The table of awards has the numbers.",
    legend,
    configure,
    signal,
  );
}

export function paymentPlot(allocations, { currency, money }, signal) {
  const series = [
    ["Cost", "plot-cost", ({ load }) => load],
    ["Profit", "plot-main", profitOf],
  ];
  const title = currency ? `Payment (${currency})` : "Payment";
  const configure = () =>
    barChart(allocations, numberAxis(title, { min: 0 }), series, { write: money });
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
