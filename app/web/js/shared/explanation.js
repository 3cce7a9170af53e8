// Why a bidder got its work and pay, and what every other bid would have brought.

import { frameOf, profitPlot, workPlot } from "./curve-plots.js";
import { fill, h } from "./dom.js";
import { number } from "./format.js";
import { numberField } from "./number-field.js";
import { poll } from "./poll.js";
import { amountColumn, numberColumn, pagedTable } from "./table.js";
import { scaledBids } from "./scaled-bids.js";
import { dueFor, profitOf } from "./units.js";
import { button, card, columns, fold, hint, notice, row, stack } from "./widgets.js";

export const TO_BIDDER = { subject: "you", owner: "your" };
export const TO_BUYER = { subject: "it", owner: "its" };

/**
 * Fills itself from `fetchExplanation(wait)`: first with what is known, then with the whole curve.
 * `words` joins `TO_BIDDER` or `TO_BUYER` with the auction's units.
 */
export function explanationPanel(award, fetchExplanation, words, signal) {
  const curves = stack();
  const state = h("div", { class: "stack", role: "status" });
  let drawn = null;

  async function step() {
    const explanation = await fetchExplanation(drawn ? 10 : 1);
    const pending = ["queued", "running"].includes(explanation.status);
    if (!drawn || explanation.status === "done") {
      drawn?.abort();
      drawn = new AbortController();
      const panels = "max_gain" in award ? scaledBids : explanation.steps.length > 0 && draw;
      fill(curves, panels && panels(award, explanation, words, drawn.signal));
    }
    fill(state, pending && notice("", "Working out what other bids would have brought…"));
    if (explanation.reason) fill(state, notice("warn", explanation.reason));
    return !pending;
  }

  signal.addEventListener("abort", () => drawn?.abort());
  poll(step, signal).catch((error) => fill(state, notice("error", error.message)));
  return stack(state, curves);
}

function draw(award, { cost, steps: unrounded, status }, words, signal) {
  const own = { work: award.work, payment: dueFor(award), profit: profitOf(award) };
  // The award's own step shows its amounts, which are rounded up to be paid.
  const steps = unrounded.map((step) => (step.work === own.work ? { ...step, ...own } : step));
  const curve = { cost, steps, own, words };
  let whole = false;
  const plots = [workPlot, profitPlot].map((make) =>
    make(curve, () => frameOf(curve, whole), signal),
  );
  const [near, far] = [false, true].map((wide) => frameOf(curve, wide));
  const zoom = button("Show the whole curve", "quiet small", () => {
    whole = !whole;
    zoom.ariaPressed = String(whole);
    for (const figure of plots) figure.redraw();
  });
  zoom.ariaPressed = "false";
  const cropped = Object.keys(near).some((end) => near[end] !== far[end]);
  const others = status === "done" ? "Every other bid, lower or higher," : "Every higher bid";
  return [
    columns(
      card("Work and payment", hint(paymentInWords(curve)), plots[0]),
      card(
        "No lie would have paid",
        hint(
          `If ${words.owner} true cost is ${words.price(cost)} and the other bids stay as they were, ` +
            `the line peaks at ${words.owner} own bid. ${others} earns the same or less.`,
        ),
        plots[1],
      ),
    ),
    cropped &&
      row(zoom, hint(`The work falls to 0 at a bid of ${words.price(steps.at(-1).from_cost)}.`)),
    card(
      "Try another bid",
      whatIf(curve, status === "done"),
      fold("Every step of the curve", stepTable(curve)),
    ),
  ].filter(Boolean);
}

function paymentInWords({ own, steps, words: { subject, owner, price } }) {
  if (own.work > 0) {
    return (
      `The shaded area is ${owner} payment. Each unit of work is paid the highest bid at which ` +
      `${subject} would still have won that unit.`
    );
  }
  const limit = price(steps.at(-1).from_cost);
  if (steps[0].work === 0) return "No work means no payment, so nothing is shaded.";
  return `No work means no payment, so nothing is shaded. Only bids below ${limit} would have won work.`;
}

function whatIf({ cost, steps, own, words }, complete) {
  const { subject, owner, money, rate } = words;
  const other = numberField(`Had ${subject} bid`, {
    inWords: rate,
    currency: () => words.currency,
  });
  const output = h("output");

  function outcomeAt(bid) {
    if (bid < cost && !complete) return "Lower bids have not been worked out.";
    const step =
      bid === cost ? own : (steps.findLast(({ from_cost }) => from_cost < bid) ?? steps[0]);
    const loss = own.profit - step.profit;
    const verdict =
      loss > 1e-12 * Math.max(own.payment, step.payment)
        ? `${money(loss)} less than`
        : "the same as";
    return (
      `Work ${number(step.work)}, payment ${money(step.payment)}, profit ${money(step.profit)}: ` +
      `${verdict} at ${owner} own bid.`
    );
  }

  function answer() {
    const bid = other.input.validity.valid && other.read();
    fill(output, bid ? outcomeAt(bid) : "Enter a bid to see what it would have brought.");
  }

  other.input.addEventListener("input", answer);
  other.write(Number((0.8 * cost).toPrecision(2)));
  answer();
  return h("div", { class: "what-if" }, other.element, output);
}

function stepTable({ steps, words: { money, price } }) {
  return pagedTable(
    "Steps of the curve",
    [
      amountColumn("Bids above", (step) => step.from_cost, price),
      numberColumn("Work", (step) => step.work),
      amountColumn("Payment", (step) => step.payment, money),
      amountColumn("Profit", (step) => step.profit, money),
    ],
    steps,
  );
}
