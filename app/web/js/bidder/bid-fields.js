// What a bidder is asked under a round's terms, and a bid in words.

import { costOf } from "../shared/bids.js";
import { limitsWork, listed, number } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { spelt } from "../shared/typed-number.js";
import { field, fields, menu } from "../shared/widgets.js";
import { priceTable } from "./price-table.js";

function priceInWords({ cost, prices }, { rate, exact }) {
  if (!prices) return rate(cost);
  const names = Object.keys(prices);
  if (names.length > 4) return `prices for ${number(names.length)} categories`;
  return listed(names.map((name) => `${name} at ${exact(prices[name])}`));
}

export const isLoneSpeed = (bid) => bid.cost == null && bid.prices == null;

export function bidInWords(bid, units) {
  if (isLoneSpeed(bid))
    return `speed ${spelt(bid.speed)}, which is a cost of ${units.price(costOf(bid))} per ${units.unit}`;
  return [
    priceInWords(bid, units),
    bid.fixed_fee != null && `a fixed fee of ${units.exact(bid.fixed_fee)}`,
    bid.minimum_charge != null && `a minimum charge of ${units.exact(bid.minimum_charge)}`,
    bid.speed != null && `a speed of ${units.speed(bid.speed)}`,
    bid.capacity != null && `at most ${units.work(bid.capacity)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

const totalInWords = (cost, round, units) =>
  `At that price, all the work (${units.work(round.total_size)}) would cost you ` +
  units.money(cost * round.total_size);

const costField = (round, units) =>
  numberField(`Cost per ${units.unit}`, {
    required: true,
    currency: () => round.currency,
    inWords: (value) => `${units.rate(value)}. ${totalInWords(value, round, units)}`,
  });

function limitFields({ objective: { deadline } }, units) {
  const hasDeadline = deadline != null;
  const either = hasDeadline ? "Give this or a speed; with both, the lower limit holds. " : "";
  const capacity = numberField("Capacity", {
    advice: `The most ${units.manyUnits} that you can take in all. ${either}You must be able to deliver it.`,
    placeholder: hasDeadline ? "" : "No limit",
    fault: atLeast(0),
    inWords: units.work,
  });
  if (!hasDeadline) return { capacity };
  const speed = numberField(`Speed, in ${units.pace}`, {
    advice: `The work is due in ${units.duration(deadline)}.`,
    inWords: (value) => `${units.speed(value)}, so you can take ${units.work(value * deadline)}`,
  });
  return { speed, capacity };
}

function chargeFields({ currency }, units) {
  const charge = (label, advice) =>
    numberField(label, {
      advice,
      placeholder: "None",
      fault: atLeast(0),
      currency: () => currency,
      inWords: units.exact,
    });
  return {
    fixed_fee: charge("Fixed fee", "What it costs you once, if you win any work."),
    minimum_charge: charge(
      "Minimum charge",
      "The least that any work costs you in all, with the fee.",
    ),
  };
}

/** A form of number fields, by the names of a bid's fields. */
function numbers(parts, { objective: { deadline } }) {
  const entries = Object.entries(parts);

  function read() {
    const bid = Object.fromEntries(entries.map(([name, part]) => [name, part.read()]));
    if (deadline != null && bid.speed === undefined && bid.capacity === undefined)
      throw new Error("The work has a deadline, so give your speed or your capacity.");
    return bid;
  }

  return {
    element: fields(entries.map(([, part]) => part.element)),
    read,
    write: (bid) => entries.forEach(([name, part]) => part.write(bid?.[name])),
    peek: () => Object.fromEntries(entries.map(([name, part]) => [name, part.peek()])),
    focus: () => entries[0][1].input.focus(),
  };
}

/** The form's `element`, and a bid's way into it and out: `write(bid)` and `read()`. */
export function bidFields(round, jobs, units, link) {
  const { kind } = round.objective;
  if (kind === "best_value") {
    const others = numbers({ ...limitFields(round, units), ...chargeFields(round, units) }, round);
    return priceTable(round, jobs, units, link, others);
  }
  if (limitsWork(kind))
    return numbers({ cost: costField(round, units), ...limitFields(round, units) }, round);
  // A speed stands for a cost of 1 / speed, which is never meant as an amount of money.
  return round.currency
    ? numbers({ cost: costField(round, units) }, round)
    : costOrSpeed(round, units);
}

function costOrSpeed(round, units) {
  const kind = menu([
    ["cost", `Cost per ${units.unit}`],
    ["speed", "Speed (1 / cost)"],
  ]);
  const bidOf = (value) => ({ [kind.value]: value });
  const amount = numberField("Amount", {
    required: true,
    inWords: (value) =>
      `${bidInWords(bidOf(value), units)}. ${totalInWords(costOf(bidOf(value)), round, units)}`,
  });
  kind.addEventListener("change", amount.refresh);

  function write(bid) {
    kind.value = bid?.speed == null ? "cost" : "speed";
    amount.write(bid?.[kind.value]);
  }

  return {
    element: fields(amount.element, field("Bid as", kind)),
    read: () => bidOf(amount.read()),
    peek: () => bidOf(amount.peek()),
    write,
    focus: () => amount.input.focus(),
  };
}
