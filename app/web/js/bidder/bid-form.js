// Places, replaces and withdraws the bidder's bid.

import { fill, h } from "../shared/dom.js";
import { costOf, number } from "../shared/format.js";
import {
  actionButton,
  attempt,
  card,
  errorBox,
  field,
  hint,
  menu,
  notice,
  numberInput,
  row,
} from "../shared/widgets.js";

export function bidCard(round, call) {
  const unit = menu([
    ["cost", "Cost per unit of work"],
    ["speed", "Speed (1 / cost)"],
  ]);
  const amount = numberInput({ required: true, autocomplete: "off" });
  const standing = h("div", { class: "stack", role: "status" });
  const errors = errorBox();
  const place = h("button", { class: "primary" });
  const withdraw = actionButton("Withdraw bid", "quiet danger", errors, async () => {
    await call("DELETE", "/bid");
    show(null);
    amount.focus();
  });

  function show(bid) {
    unit.value = bid?.speed == null ? "cost" : "speed";
    amount.value = bid?.[unit.value] ?? "";
    withdraw.hidden = !bid;
    fill(place, bid ? "Replace bid" : "Place bid");
    if (!bid) return fill(standing, notice("warn", "You have no bid in this round."));
    const what =
      bid.speed == null ? `cost ${bid.cost}` : `speed ${bid.speed} (cost ${number(costOf(bid))})`;
    const tooHigh = costOf(bid) > (round.reserve_cost ?? Infinity);
    return fill(
      standing,
      notice("", `Your sealed bid is in: ${what}. You can change it until the close.`),
      tooHigh &&
        notice("warn", `It is above the reserve of ${round.reserve_cost}, so it will win no work.`),
    );
  }

  function onsubmit(event) {
    event.preventDefault();
    const json = { [unit.value]: amount.valueAsNumber };
    attempt(place, errors, async () => show(await call("PUT", "/bid", { json })));
  }

  show(round.bid);
  const fields = h("div", { class: "fields" }, field("Amount", amount), field("Bid as", unit));
  return card(
    "Your bid",
    standing,
    h("form", { class: "stack", onsubmit }, fields, errors, row(place, withdraw)),
    hint(
      "Bid what one unit of work really costs you. You are paid at least your bid for each unit " +
        "you win, and no other bid can earn you more. After the close, this page shows why.",
    ),
    hint(
      "The buyer sees your bid after the close. Rivals are never shown it, but their own " +
        "awards may let them work out what others bid.",
    ),
  );
}
