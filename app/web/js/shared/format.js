// Numbers, times and terms in words.

const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });
const cents = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const share = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });
const shareRoundedUp = new Intl.NumberFormat("en", {
  style: "percent",
  maximumSignificantDigits: 2,
  roundingMode: "ceil",
});
const moment = new Intl.DateTimeFormat(undefined, {
  year: "numeric",
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
});

const isExtreme = (value) => value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e13);
const scientific = (value) => Number(value.toPrecision(4)).toExponential();

/** At least five significant digits, and never fewer than two decimals' worth. */
export function number(value) {
  if (isExtreme(value)) return scientific(value);
  return (Math.abs(value) < 1000 ? significant : cents).format(value || 0).replace("-", "−");
}

/** Like `number`, but with as many decimals as its neighbours in a column, so that they line up. */
export function aligned(value, neighbours) {
  const decimals = Math.max(...neighbours.map((other) => number(other).split(".")[1]?.length ?? 0));
  if (decimals > 4 || neighbours.some(isExtreme)) return number(value);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (value || 0).toLocaleString("en", digits).replace("-", "−");
}

export const tick = (value) => (isExtreme(value) ? scientific(value) : short.format(value || 0));
export const percent = (value) => share.format(value);
/** How far a ratio lies above 1. It is a promise, so it is rounded up, past any float noise. */
export const excess = (ratio) => shareRoundedUp.format(Math.max(1e-6, (ratio - 1).toFixed(12)));
export const count = (amount, noun) => `${cents.format(amount)} ${noun}${amount === 1 ? "" : "s"}`;
/** A part of 1 in per cent, and back, with every digit but those of float noise. */
export const percentage = (part) => Number((100 * part).toFixed(10));
export const partOf = (perCent) => Number((perCent / 100).toPrecision(14));

/** Users' text, marked so that if it runs right to left it cannot reorder the words around it. */
export const isolated = (text) => text.replace(/.*[^ -~].*/s, "\u2068$&\u2069");

/** The first few names, and how many more there are. */
export function listed(names, most = 6) {
  const shown = names.slice(0, most).map(isolated).join(", ");
  return names.length > most ? `${shown} and ${cents.format(names.length - most)} more` : shown;
}

export const time = (iso) => moment.format(new Date(iso));

/** Each objective's name, the buyer's wish that it serves, and what it does. */
export const OBJECTIVES = {
  best_value: {
    name: "Best value",
    wish: "Cheapest, priced item by item",
    aim: "Get the work done as cheaply as possible, from a price for each category and any fees.",
  },
  least_cost: {
    name: "Least cost",
    wish: "Cheapest by a deadline",
    aim: "Get the work done as cheaply as the bidders' capacities allow.",
  },
  makespan: {
    name: "Makespan",
    wish: "Finish soonest",
    aim: "Make the largest load as small as possible.",
  },
  lp_norm: {
    name: "Norm of the loads",
    wish: "Spread evenly",
    aim: "Keep the p-norm of the loads low.",
  },
  cover: {
    name: "Cover",
    wish: "Guarantee everyone a share",
    aim: "Make the smallest load as large as possible.",
  },
  convex: {
    name: "Convex cost",
    wish: "Follow my own cost curve",
    aim: "Keep the sum of a convex cost of each load low.",
  },
};

/** Whether a bid keeps its price apart from its speed or capacity. */
export const limitsWork = (kind) => ["best_value", "least_cost"].includes(kind);

/** What an objective does, and what a bid stands for under it. */
export const aimOf = (kind) =>
  `${OBJECTIVES[kind].aim} ` +
  (limitsWork(kind)
    ? "A bid may have a speed or a capacity. Work that nobody takes counts at the reserve."
    : "A load is work × cost. Here cost also stands for time: a bidder at half the cost counts as twice as fast.");
