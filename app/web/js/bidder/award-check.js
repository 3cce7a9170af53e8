// Checks an award against the service's signature and against the bidder's receipt.

import { fill, h } from "../shared/dom.js";
import { time } from "../shared/format.js";
import { downloadJson } from "../shared/saving.js";
import { digest } from "../shared/terms.js";
import {
  attempt,
  button,
  card,
  errorBox,
  filePicker,
  hint,
  notice,
  row,
} from "../shared/widgets.js";
import { downloadReceipt, isSame, keptDigest, keptReceipt, receiptIn } from "./receipt.js";
import { claimsOf, verifyAll } from "./signatures.js";

const SIGNED_FIELDS = ["bidder", "jobs", "work", "payment", "payable", "terms_digest"];

const passed = (text) => ({ tone: "", text });
const unknown = (text) => ({ tone: "warn", text });
const failed = (text) => ({
  tone: "error",
  text: `${text} Keep your receipt and this award, and ask the buyer why.`,
});

async function signatureFinding(award, signed, round, receipt) {
  if (!award.signature)
    return receipt
      ? failed("This award is not signed, although your receipt is.")
      : unknown(
          "This award is not signed, since the auction ended before the service signed awards.",
        );
  const isAsShown =
    signed?.round_id === round.id &&
    SIGNED_FIELDS.every((name) => isSame(signed[name], award[name]));
  if (!isAsShown) return failed("The award that was signed is not the one shown here.");
  try {
    const [ofAward, ofReceipt = true] = await verifyAll(
      [award.signature, receipt?.jws].filter(Boolean),
    );
    if (!ofAward) return failed("The award's signature is not the service's.");
    if (!ofReceipt) return failed("The receipt's signature is not the service's.");
    return passed(
      `The service's signature on this award${receipt ? " and on your receipt" : ""} is valid.`,
    );
  } catch (error) {
    return unknown(
      `The signatures were not checked, because ${error.message}. The rest of this check takes ` +
        "them on trust. To check them, download the award and the receipt, and run truespan verify-award.",
    );
  }
}

function bidFinding(signed, receipt) {
  if (!receipt)
    return unknown(
      "This browser has no receipt of your bid, so it cannot tell whether that very bid ran. If you saved one, check it below.",
    );
  const { claims } = receipt;
  if (signed.sequence > claims.sequence)
    return unknown(
      "A later bid ran than the one in this receipt. If you placed it elsewhere, check its receipt below. If not, someone else has bid in your name: ask the buyer why.",
    );
  if (signed.sequence !== claims.sequence || !isSame(signed.bid, claims.bid))
    return failed("The bid that ran is not the one in your receipt.");
  if (receipt.isWithdrawn) return failed("The bid that ran is one that you withdrew.");
  return passed(`The bid that ran is the one in your receipt of ${time(claims.placed_at)}.`);
}

function termsFinding(award, round, receipt) {
  const kept = receipt?.claims.terms_digest ?? keptDigest(round);
  if (award.terms_digest !== (kept ?? round.terms_digest))
    return failed("The auction did not run on the terms that you bid on.");
  return (
    kept &&
    passed(
      "The auction ran on the terms that you bid on: this award has the digest of your receipt.",
    )
  );
}

export function checkCard(award, round) {
  const signed = claimsOf(award.signature, "truespan-award");
  const findings = h("div", { class: "stack findings", role: "status" }, hint("Checking…"));
  const errors = errorBox();
  const kept = keptReceipt(round);

  async function check(receipt) {
    if (
      receipt &&
      !(receipt.claims.round_id === round.id && receipt.claims.bidder === round.bidder)
    )
      throw new Error("That receipt is for another round or another bidder.");
    const found = [
      await signatureFinding(award, signed, round, receipt),
      signed && bidFinding(signed, receipt),
      termsFinding(award, round, receipt),
    ].filter(Boolean);
    const faults = found.filter(({ tone }) => tone === "error");
    // Beside a fault, what has passed would only mislead.
    fill(
      findings,
      (faults.length > 0 ? faults : found).map(({ tone, text }) => notice(tone, text)),
    );
  }

  const picker = filePicker("Check a saved receipt", (file) =>
    attempt(picker[0], errors, async () => check(await receiptIn(file))),
  );
  check(kept).catch((error) => fill(errors, error.message));
  return card(
    "Check of your award",
    findings,
    signed &&
      hint(
        "Every bidder in this auction sees this digest of its record, so you can compare: ",
        digest(signed.record_digest),
      ),
    errors,
    row(
      button("Download award", "quiet small", () => downloadJson(`award-${round.id}.json`, award)),
      kept && button("Download receipt", "quiet small", () => downloadReceipt(kept)),
      ...picker,
    ),
  );
}

/** A warning if this browser holds a receipt for a bid that the round does not have. */
export function missingBidWarning(round) {
  const kept = keptReceipt(round);
  if (!kept || kept.isWithdrawn || round.bid) return null;
  return h(
    "div",
    { class: "stack" },
    notice(
      "error",
      `You have a receipt for a bid of ${time(kept.claims.placed_at)}, but the round does not hold it. ` +
        "Replacing a link withdraws its bid. If you neither asked for that nor withdrew it elsewhere, ask the buyer why.",
    ),
    row(button("Download receipt", "quiet small", () => downloadReceipt(kept))),
  );
}
