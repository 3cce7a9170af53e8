// The signed receipt of the bidder's last bid, which this browser keeps to check the award against.

import { downloadJson } from "../shared/saving.js";
import { browserStorage } from "../shared/storage.js";
import { claimsOf } from "./signatures.js";

const nameOf = (kind, round) => `${kind}.${round.id}.${round.bidder}`;

/** JSON with sorted keys and without nulls, so that equal values have equal text. */
const canonical = (value) =>
  JSON.stringify(value, (_, part) =>
    part && typeof part === "object" && !Array.isArray(part)
      ? Object.fromEntries(
          Object.entries(part)
            .filter(([, each]) => each != null)
            .sort(([one], [other]) => (one < other ? -1 : 1)),
        )
      : part,
  );
export const isSame = (one, other) => canonical(one) === canonical(other);

/** A receipt's {jws, claims}, or null if it is none. */
export function opened(jws) {
  const claims = claimsOf(jws, "truespan-receipt");
  return claims && { jws, claims };
}

/** Returns whether the browser has stored it. */
export const keepReceipt = (round, jws) => browserStorage.set(nameOf("receipt", round), { jws });

export function noteWithdrawal(round) {
  const kept = browserStorage.get(nameOf("receipt", round));
  if (kept) browserStorage.set(nameOf("receipt", round), { ...kept, isWithdrawn: true });
}

/** The last receipt that this browser was given, and whether it then withdrew that bid. */
export function keptReceipt(round) {
  const kept = browserStorage.get(nameOf("receipt", round));
  const receipt = kept && opened(kept.jws);
  return receipt && { ...receipt, isWithdrawn: Boolean(kept.isWithdrawn) };
}

/** All that was kept of a bid from before receipts were signed. */
export const keptDigest = (round) => browserStorage.get(nameOf("digest", round));

/** In the form that `truespan verify` takes, with the claims beside it for people to read. */
export const downloadReceipt = ({ jws, claims }) =>
  downloadJson(`receipt-${claims.round_id}.json`, { ...claims, receipt: jws });

/** The receipt in a saved file: JSON with a `receipt`, or the JWS alone. */
export async function receiptIn(file) {
  const text = (await file.text()).trim();
  const receipt = opened(/"receipt"\s*:\s*"([\w.-]+)"/.exec(text)?.[1] ?? text);
  if (!receipt)
    throw new Error(
      `${file.name} holds no signed receipt. Choose the file from "Download receipt".`,
    );
  return receipt;
}
