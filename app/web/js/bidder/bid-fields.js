// What a bidder is asked under a round's terms, and a bid in words.

import { costOf } from "../shared/bids.js";
import { number } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { spelt } from "../shared/typed-number.js";
import { field, menu } from "../shared/widgets.js";

export function bidInWords(bid, units) {
  if (bid.cost != null) {
    const limits = ["speed", "capacity"].filter((name) => bid[name] != null);
    const stated = limits.map((name) => `${name} ${spelt(bid[name])}`);
    return [units.rate(bid.cost), ...stated].join(", ");
  }
  return `speed ${spelt(bid.speed)}, which is a cost of ${units.price(costOf(bid))} per ${units.unit}`;
}

const totalInWords = (cost, round, units) =>
  `At that price, all the work (${number(round.total_size)}) would cost you ` +
  units.money(cost * round.total_size);

/** Under `least_cost`: a price, and the limits on the work. */
function priceAndLimits(round, units) {
  const { deadline } = round.objective;
  const hasDeadline = deadline != null;
  const cost = numberField(`Cost per ${units.unit}`, {
    required: true,
    currency: () => round.currency,
    inWords: (value) => `${units.rate(value)}. ${totalInWords(value, round, units)}`,
  });
  const speed = numberField("Speed", {
    advice: `The work that you do in one unit of time. The buyer allows ${spelt(deadline ?? 0)} such units.`,
    inWords: (value) => `${spelt(value)}, so you can take ${number(value * deadline)} in all`,
  });
  const capacity = numberField("Capacity", {
    advice: `The most work that you can take. ${
      hasDeadline ? "Give this or a speed; with both, the lower limit holds." : ""
    } You must be able to deliver it.`,
    placeholder: hasDeadline ? "" : "No limit",
    fault: atLeast(0),
  });
  const parts = Object.entries({ cost, ...(hasDeadline && { speed }), capacity });

  function read() {
    const bid = Object.fromEntries(parts.map(([name, part]) => [name, part.read()]));
    if (hasDeadline && bid.speed === undefined && bid.capacity === undefined)
      throw new Error("The work has a deadline, so give your speed or your capacity.");
    return bid;
  }

  return {
    elements: parts.map(([, part]) => part.element),
    read,
    write: (bid) => parts.forEach(([name, part]) => part.write(bid?.[name])),
    focus: () => cost.input.focus(),
  };
}

/** The form's `elements`, and a bid's way into them and out: `write(bid)` and `read()`. */
export const bidFields = (round, units) =>
  (round.objective.kind === "least_cost" ? priceAndLimits : costOrSpeed)(round, units);

function costOrSpeed(round, units) {
  const kind = menu([
    ["cost", `Cost per ${units.unit}`],
    ["speed", "Speed (1 / cost)"],
  ]);
  const bidOf = (value) => ({ [kind.value]: value });
  const amount = numberField("Amount", {
    required: true,
    currency: () => (kind.value === "cost" ? round.currency : null),
    inWords: (value) =>
      `${bidInWords(bidOf(value), units)}. ${totalInWords(costOf(bidOf(value)), round, units)}`,
  });
  kind.addEventListener("change", amount.refresh);

  function write(bid) {
    kind.value = bid?.speed == null ? "cost" : "speed";
    amount.write(bid?.[kind.value]);
  }

  return {
    elements: [amount.element, field("Bid as", kind)],
    read: () => bidOf(amount.read()),
    write,
    focus: () => amount.input.focus(),
  };
}
