// The receipt of the bidder's last bid, against which the terms of its award are checked.

import { h } from "../shared/dom.js";
import { browserStorage } from "../shared/storage.js";
import { digest } from "../shared/terms.js";
import { hint, notice } from "../shared/widgets.js";

const nameOf = (round) => `digest.${round.id}.${round.bidder}`;

/** Only the digest is kept, and not the bid. */
export const keepDigest = (round, receipt) =>
  browserStorage.set(nameOf(round), receipt.terms_digest);

export function termsCheck(award, round) {
  const kept = browserStorage.get(nameOf(round));
  if (award.terms_digest !== (kept ?? round.terms_digest)) {
    const warning = notice(
      "error",
      h("strong", {}, "The auction did not run on the terms that you bid on. "),
      "Their digest was ",
      digest(kept ?? round.terms_digest),
      ", but this award's is ",
      digest(award.terms_digest),
      ". Ask the buyer why.",
    );
    return Object.assign(warning, { role: "alert" });
  }
  return hint(
    kept
      ? "The auction ran on the terms that you bid on: this award has the digest of your receipt."
      : [
          "To check that the auction ran on the terms that you bid on, compare your receipt " +
            "with this award's digest: ",
          digest(award.terms_digest),
        ],
  );
}
