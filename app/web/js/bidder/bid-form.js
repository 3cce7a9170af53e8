// Places, replaces and withdraws the bidder's bid.

import { exclusionOf } from "../shared/bids.js";
import { fill, h } from "../shared/dom.js";
import { downloadJson } from "../shared/saving.js";
import { unitsOf } from "../shared/units.js";
import {
  actionButton,
  attempt,
  button,
  card,
  errorBox,
  fields,
  hint,
  notice,
  row,
} from "../shared/widgets.js";
import { bidFields, bidInWords } from "./bid-fields.js";
import { keepDigest } from "./receipt.js";

/** `makePrivate` is awaited before a bid is sent, so that the buyer can never read one. */
export function bidCard(round, link, makePrivate) {
  const units = unitsOf(round);
  const form = bidFields(round, units);
  const standing = h("div", { class: "stack", role: "status" });
  const errors = errorBox();
  const place = h("button", { class: "primary" });
  const withdraw = actionButton("Withdraw bid", "quiet danger", errors, async () => {
    await link.call("DELETE", "/bid");
    show(null);
    form.focus();
  });
  let receipt = null;
  const save = button("Download receipt", "quiet small", () =>
    downloadJson(`receipt-${round.id}.json`, receipt),
  );

  function show(bid) {
    form.write(bid);
    withdraw.hidden = save.hidden = !bid;
    fill(place, bid ? "Replace bid" : "Place bid");
    if (!bid) return fill(standing, notice("warn", "You have no bid in this round."));
    receipt = { round: round.id, bidder: round.bidder, terms_digest: round.terms_digest, ...bid };
    const why = exclusionOf(bid, round)?.toBidder(round, units);
    return fill(
      standing,
      notice(
        "",
        `Your sealed bid is in: ${bidInWords(bid, units)}. You can change it until the close. Keep your private link, which is below.`,
      ),
      why && notice("warn", `Your bid ${why}, so it will win no work.`),
    );
  }

  async function send() {
    const json = form.read();
    await makePrivate();
    const placed = await link.call("PUT", "/bid", { json });
    keepDigest(round, placed);
    show(placed);
  }

  function onsubmit(event) {
    event.preventDefault();
    attempt(place, errors, send);
  }

  show(round.bid);
  return card(
    ["Your bid", save],
    standing,
    h("form", { class: "stack", onsubmit }, fields(form.elements), errors, row(place, withdraw)),
    hint(
      `Bid what one ${units.unit} really costs you. You are paid at least your bid for each one ` +
        "you win, and no other bid can earn you more. After the close, this page shows why.",
    ),
    hint(
      "The buyer sees your bid after the close. Rivals are never shown it, but their own " +
        "awards may let them work out what others bid.",
    ),
  );
}
