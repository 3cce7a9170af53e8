// Bidders' links. The service gives out tokens once, so this tab keeps them until told not to.

import { fill, h } from "../shared/dom.js";
import { button, row } from "../shared/widgets.js";

const storageKey = (roundId) => `truespan.tokens.${roundId}`;
const tooLargeToStore = new Map();

export function keepTokens(roundId, tokens) {
  try {
    sessionStorage.setItem(storageKey(roundId), JSON.stringify(tokens));
  } catch {
    tooLargeToStore.set(roundId, tokens);
  }
}

export function forgetTokens(roundId) {
  sessionStorage.removeItem(storageKey(roundId));
  tooLargeToStore.delete(roundId);
}

/** A map from bidder to link. It is empty unless this tab opened the round. */
export function linksOf(roundId) {
  const tokens =
    tooLargeToStore.get(roundId) ?? JSON.parse(sessionStorage.getItem(storageKey(roundId))) ?? {};
  const link = (token) =>
    new URL(`bid#${new URLSearchParams({ round: roundId, token })}`, location.href).href;
  return new Map(Object.entries(tokens).map(([bidder, token]) => [bidder, link(token)]));
}

export function linkControls(bidder, link) {
  const text = h("input", {
    class: "minor",
    readonly: true,
    value: link,
    "aria-label": `Link for ${bidder}`,
    onfocus: () => text.select(),
  });
  const copy = button("Copy", "quiet small", async () => {
    try {
      await navigator.clipboard.writeText(link);
      fill(copy, "Copied");
      setTimeout(() => fill(copy, "Copy"), 2000);
    } catch {
      // There is no clipboard over plain HTTP: leave the link selected, ready to copy by hand.
      text.classList.remove("minor");
      text.focus();
    }
  });
  return row(text, copy);
}
