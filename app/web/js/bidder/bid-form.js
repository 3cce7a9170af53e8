// Places, replaces and withdraws the bidder's bid.

import { exclusionOf } from "../shared/bids.js";
import { fill, h } from "../shared/dom.js";
import { tabStorage } from "../shared/storage.js";
import { unitsOf } from "../shared/units.js";
import {
  actionButton,
  attempt,
  button,
  card,
  errorBox,
  hint,
  notice,
  row,
} from "../shared/widgets.js";
import { missingBidWarning } from "./award-check.js";
import { bidFields, bidInWords, isLoneSpeed } from "./bid-fields.js";
import { downloadReceipt, isSame, keepReceipt, keptReceipt, noteWithdrawal } from "./receipt.js";

const promiseOf = ({ objective }, { unit }) =>
  objective.kind === "best_value"
    ? "Bid what the work really costs you. If you win, you are paid at least what your bid says that it costs. After the close, this page shows why."
    : `Bid what one ${unit} really costs you. You are paid at least your bid for each one you win, and no other bid can earn you more. After the close, this page shows why.`;

function doubtsAbout(bid, round, units) {
  const why = exclusionOf(bid, round)?.toBidder(round, units);
  return [
    why && `Your bid ${why}, so it will win no work.`,
    Boolean(round.currency) &&
      isLoneSpeed(bid) &&
      "This bid is a speed, which counts as a price of 1 / speed. Replace it with your cost.",
  ].filter(Boolean);
}

/** `makePrivate` is awaited before a bid is sent, so that the buyer can never read one. */
export function bidCard(round, jobs, link, makePrivate) {
  const units = unitsOf(round);
  const form = bidFields(round, jobs, units, link);
  const draftName = `bid.${round.id}.${round.bidder}`;
  const standing = h("div", { class: "stack", role: "status" });
  const unsent = notice("warn");
  const errors = errorBox();
  const place = h("button", { class: "primary" });
  const withdraw = actionButton("Withdraw bid", "quiet danger", errors, async () => {
    await link.call("DELETE", "/bid");
    noteWithdrawal(round);
    settle(null);
    form.focus();
  });
  const save = button("Download receipt", "quiet", () => downloadReceipt(keptReceipt(round)));
  let shown = null;

  function show(bid, isStored = true) {
    const kept = keptReceipt(round);
    const hasReceipt = Boolean(bid && kept && !kept.isWithdrawn && isSame(kept.claims.bid, bid));
    form.write(bid);
    shown = bid && form.peek();
    withdraw.hidden = !bid;
    save.hidden = !hasReceipt;
    fill(unsent);
    fill(place, bid ? "Replace bid" : "Place bid");
    if (!bid)
      return fill(
        standing,
        missingBidWarning({ ...round, bid }),
        notice("warn", "You have no bid in this round."),
      );
    let receipt = "This browser has no receipt for it. Place it again to get one.";
    if (hasReceipt)
      receipt = isStored
        ? "This browser has saved its signed receipt."
        : "This browser cannot save its receipt, so download it.";
    return fill(
      standing,
      notice(
        "",
        `Your sealed bid is in: ${bidInWords(bid, units)}. ${receipt} You can change the bid until the close. Keep your private link, which is below.`,
      ),
      doubtsAbout(bid, round, units).map((text) => notice("warn", text)),
    );
  }

  function settle(bid, isStored) {
    tabStorage.set(draftName, null);
    show(bid, isStored);
  }

  /** A long list of prices must outlive a reload, and must not pass for the bid that is in. */
  function oninput() {
    const typed = form.peek();
    tabStorage.set(draftName, typed);
    const text =
      shown && !isSame(typed, shown) ? 'Your changes count only once you press "Replace bid".' : "";
    if (text !== unsent.textContent) fill(unsent, text || null);
  }

  async function send() {
    const json = form.read();
    await makePrivate();
    const { receipt } = await link.call("PUT", "/bid", { json });
    settle(json, keepReceipt(round, receipt));
  }

  function onsubmit(event) {
    event.preventDefault();
    attempt(place, errors, send);
  }

  show(round.bid);
  if (tabStorage.get(draftName)) {
    form.write(tabStorage.get(draftName));
    oninput();
  }
  return card(
    "Your bid",
    h(
      "form",
      { class: "stack", onsubmit, oninput },
      form.element,
      errors,
      unsent,
      row(place, withdraw, save),
    ),
    standing,
    hint(promiseOf(round, units)),
    hint(
      "The buyer sees your bid after the close. Rivals are never shown it, but their own " +
        "awards may let them work out what others bid.",
    ),
  );
}
