// Explains an award under best_value: the saving that the bidder brought, and what higher or lower
// prices would have earned it.

import { h } from "./dom.js";
import { percent } from "./format.js";
import { colour, numberAxis, plot } from "./plot.js";
import { amountColumn, minor, numberColumn, table } from "./table.js";
import { dueFor, profitOf } from "./units.js";
import { card, columns, hint } from "./widgets.js";

const changeOf = ({ factor }) =>
  factor === 1 ? "As bid" : `${factor > 1 ? "+" : "−"}${percent(Math.abs(factor - 1))}`;

/** What `max_gain` means for one bidder. */
export const gainInWords = (gain, { owner, atMost }) =>
  gain === 0
    ? `It is proved that no other bid could have earned more, if this one was ${owner} true cost.`
    : `If this bid was ${owner} true cost, no other could have earned over ${atMost(gain)} more.`;

function profitPlot(outcomes, { money }, signal) {
  const shade = ({ factor }) => colour(factor === 1 ? "plot-main" : "plot-cost");
  const configure = () => ({
    type: "bar",
    data: {
      labels: outcomes.map(changeOf),
      datasets: [
        { data: outcomes.map(({ profit }) => profit), backgroundColor: outcomes.map(shade) },
      ],
    },
    options: {
      scales: { x: { grid: { display: false } }, y: numberAxis("Profit", { beginAtZero: true }) },
      plugins: { tooltip: { callbacks: { label: (bar) => `Profit: ${money(bar.raw)}` } } },
    },
  });
  const legend = [
    ["main", "The real bid"],
    ["cost", "The whole bid, lowered or raised"],
  ];
  return plot("Profit at each scaled bid. The table has the numbers.", legend, configure, signal);
}

function paymentInWords(award, { saving }, { subject, owner, money }) {
  if (award.jobs.length === 0)
    return `No schedule that was found is cheaper for the buyer with ${owner} bid, so ${subject} won nothing.`;
  return (
    `With ${owner} bid, the buyer's best schedule is ${money(saving)} cheaper than without it. ` +
    `That saving is paid on top of ${owner} cost of ${money(award.load)}, less any handicap and ` +
    "within the reserve."
  );
}

export function scaledBids(award, explanation, words, signal) {
  const { money, owner } = words;
  // Where nothing changes, show the amounts of the award itself, which are rounded up to be paid.
  const isOwn = ({ work, payment }) =>
    work === award.work && Math.abs(payment - award.payment) <= 1e-12 * payment;
  const outcomes = (explanation.scaled ?? []).map((outcome) =>
    isOwn(outcome) ? { ...outcome, payment: dueFor(award), profit: profitOf(award) } : outcome,
  );
  const listing = table(
    "Other bids",
    [
      { title: "Bid", cell: changeOf },
      numberColumn("Work", ({ work }) => work),
      minor(amountColumn("Cost", ({ cost }) => cost, money)),
      amountColumn("Payment", ({ payment }) => payment, money),
      amountColumn("Profit", ({ profit }) => profit, money),
    ],
    outcomes,
  );
  const hasOthers = outcomes.length > 1;
  return columns(
    card(
      "Where the payment comes from",
      explanation.saving != null && h("p", {}, paymentInWords(award, explanation, words)),
      hasOthers && listing,
    ),
    card(
      "Would a lie have paid?",
      h("p", {}, gainInWords(award.max_gain, words)),
      hasOthers && profitPlot(outcomes, words, signal),
      hasOthers &&
        hint(`The rivals' bids stay as they were. Costs are those of ${owner} real bid.`),
    ),
  );
}
