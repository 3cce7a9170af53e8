// The buyer's rules on who may win what.

import { partOf } from "../shared/format.js";
import { numberField } from "../shared/number-field.js";
import { card, fields } from "../shared/widgets.js";
import { bidderRules } from "./bidder-rules.js";
import { allowsTables } from "./choice.js";

const winnersAdvice = (kind) =>
  kind === "best_value"
    ? "At most so many bidders get work."
    : "Only so many of the cheapest bids are admitted, and the next one caps the pay.";

/** `known()` gives the `bidders`' names and the `categories` that have been entered so far. */
export function rulesCard(known) {
  const winners = numberField("Most winners", {
    advice: winnersAdvice(),
    placeholder: "No limit",
    inputmode: "numeric",
    fault: (value) => !(Number.isInteger(value) && value >= 1) && "Give a whole number from 1 up.",
  });
  const share = numberField("Largest share (%)", {
    advice: "No bidder gets more than this part of the total size.",
    placeholder: "No limit",
    fault: (value) => !(value > 0 && value <= 100) && "Give a percentage above 0, and up to 100.",
    inWords: (value) => `${value}% of the work`,
  });
  const own = bidderRules(known);
  const hasOwn = () => Object.keys(own.value).length > 0;

  /** `chosen` is what the menu of objectives says, and `used` the objective that follows. */
  function show(chosen, used) {
    share.element.hidden = share.input.disabled = own.element.hidden = !allowsTables(chosen);
    winners.element.lastChild.textContent = winnersAdvice(used);
  }

  const peek = (kind) => ({
    max_winners: winners.peek(),
    ...(kind === "best_value" && {
      max_share: share.peek() && partOf(share.peek()),
      bidder_terms: hasOwn() ? own.value : undefined,
    }),
  });

  return {
    element: card("Your rules", fields(winners.element, share.element), own.element),
    controls: { max_winners: winners.input, max_share: share.input, bidder_terms: own },
    needBestValue: () => hasOwn() || share.input.value.trim() !== "",
    show,
    peek,
  };
}
