// A bidder's work and profit as step functions of its bid. Every breakpoint is drawn.

import { colour, numberAxis, plot } from "./plot.js";

/** The axes' ends: around the bidder's own bid, or wide enough for the whole curve. */
export function frameOf({ cost, steps, own }, whole) {
  const lastBreak = Math.max(steps.at(-1).from_cost, cost);
  const mostWork = steps[0].work;
  const deepestLoss = Math.min(0, steps[0].profit);
  const zoomed = !whole && own.work > 0 && own.profit > 0;
  return {
    bid: whole ? 1.08 * lastBreak : Math.min(1.08 * lastBreak, 5 * cost),
    work: 1.08 * (zoomed ? Math.min(mostWork, 3 * own.work) : mostWork),
    loss: 1.08 * (zoomed ? Math.max(deepestLoss, -own.profit) : deepestLoss),
  };
}

function corners(steps, quantity, end) {
  const points = steps
    .filter((step) => step.from_cost < end)
    .map((step) => ({ x: step.from_cost, y: step[quantity] }));
  return [...points, { x: end, y: points.at(-1)?.y ?? 0 }];
}

const stepLine = (data, style) => ({
  data,
  stepped: "before",
  pointRadius: 0,
  borderWidth: 2,
  ...style,
});
const area = (data, shade) =>
  stepLine(data, { borderWidth: 0, fill: "origin", backgroundColor: `${colour(shade)}99` });

function stepChart({ cost, words }, frame, yAxis, ownValue, datasets) {
  const dot = {
    data: [{ x: cost, y: ownValue }],
    pointRadius: 5,
    clip: false,
    backgroundColor: colour("plot-mark"),
    borderWidth: 0,
  };
  return {
    type: "line",
    data: { datasets: [dot, ...datasets] },
    options: {
      parsing: false,
      events: [],
      scales: {
        x: numberAxis(`Bid (cost per ${words.unit})`, { min: 0, max: frame.bid }),
        y: yAxis,
      },
      plugins: { rule: { axis: "x", value: cost } },
    },
  };
}

/** Work against bid. The payment is shaded: cost x work, and the area to the right of the bid. */
export function workPlot(curve, currentFrame, signal) {
  const { cost, steps, own } = curve;
  const { money, price } = curve.words;
  const fromOwnBid = [
    { from_cost: cost, work: own.work },
    ...steps.filter((step) => step.from_cost >= cost),
  ];
  const configure = (frame = currentFrame()) =>
    stepChart(curve, frame, numberAxis("Work", { min: 0, max: frame.work || 1 }), own.work, [
      stepLine(corners(steps, "work", frame.bid), { borderColor: colour("ink") }),
      area(corners([{ from_cost: 0, work: own.work }], "work", cost), "plot-cost"),
      area(corners(fromOwnBid, "work", frame.bid), "plot-main"),
    ]);
  const legend = [
    ["line", "Work"],
    ["cost", `Cost ${money(own.work * cost)}`],
    ["main", `Profit ${money(own.profit)}`],
    ["mark", `Bid ${price(cost)}`],
  ];
  const description = `Work at every bid. The shaded area is the payment, ${money(own.payment)}.`;
  return plot(description, legend, configure, signal);
}

/** Profit against bid, for a bidder whose true cost is what it bid. */
export function profitPlot(curve, currentFrame, signal) {
  const { cost, steps, own } = curve;
  const { money, price } = curve.words;
  function configure(frame = currentFrame()) {
    const top = Math.max(1.2 * own.profit, -0.12 * frame.loss) || 1;
    const fill = {
      target: "origin",
      above: `${colour("plot-main")}22`,
      below: `${colour("danger")}22`,
    };
    return stepChart(
      curve,
      frame,
      numberAxis("Profit", { min: frame.loss, max: top }),
      own.profit,
      [stepLine(corners(steps, "profit", frame.bid), { borderColor: colour("ink"), fill })],
    );
  }
  const description = `Profit at every bid. None gives more than ${money(own.profit)}, the profit at ${price(cost)}.`;
  return plot(
    description,
    [
      ["line", "Profit"],
      ["mark", `Bid ${price(cost)}`],
    ],
    configure,
    signal,
  );
}
