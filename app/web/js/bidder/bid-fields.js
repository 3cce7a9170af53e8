// What a bidder is asked under a round's terms, and a bid in words.

import { costOf } from "../shared/bids.js";
import { number } from "../shared/format.js";
import { numberField } from "../shared/number-field.js";
import { spelt } from "../shared/typed-number.js";
import { field, menu } from "../shared/widgets.js";

export function bidInWords(bid, units) {
  if (bid.cost != null) return units.rate(bid.cost);
  return `speed ${spelt(bid.speed)}, which is a cost of ${units.price(costOf(bid))} per ${units.unit}`;
}

/** The form's `elements`, and a bid's way into them and out: `write(bid)` and `read()`. */
export function bidFields(round, units) {
  const kind = menu([
    ["cost", `Cost per ${units.unit}`],
    ["speed", "Speed (1 / cost)"],
  ]);
  const bidOf = (value) => ({ [kind.value]: value });
  const amount = numberField("Amount", {
    required: true,
    currency: () => (kind.value === "cost" ? round.currency : null),
    inWords: (value) =>
      `${bidInWords(bidOf(value), units)}. At that price, all the work (${number(round.total_size)}) ` +
      `would cost you ${units.money(costOf(bidOf(value)) * round.total_size)}`,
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
