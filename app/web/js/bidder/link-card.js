// Makes the bidder's link private, and gives it to the bidder to keep.

import { refill } from "../shared/dom.js";
import { copyable, download } from "../shared/saving.js";
import {
  actionButton,
  button,
  card,
  errorBox,
  hint,
  notice,
  row,
  stack,
} from "../shared/widgets.js";

/** Its `makePrivate()` claims the link, unless that has been done. */
export function linkCard(round, link) {
  const body = stack();
  const errors = errorBox();
  let { claimed } = round;
  let shown = null;

  async function claim() {
    await link.claim();
    show({ claimed: true });
  }

  const save = () =>
    download(
      `private-link-${round.id}.txt`,
      new Blob([`${location.href}\n`], { type: "text/plain" }),
    );

  const shared = () => [
    hint(
      "The buyer has a copy of this link, and could use it to read your bid. Placing a bid makes " +
        "the link private: that copy stops working, and you get a new link to keep.",
    ),
    row(actionButton("Make it private now", "quiet small", errors, claim)),
  ];

  const own = () => [
    link.isMadeHere
      ? notice(
          "",
          "Keep this private link: you need it to change your bid and to see your award. The " +
            "link that the buyer sent now works in this browser only.",
        )
      : notice(
          "warn",
          "This link was made private in another browser. If you did not do that yourself, " +
            "make a new one before you bid.",
        ),
    copyable("Your private link", location.href),
    row(
      button("Download link", "quiet small", save),
      actionButton("Make a new link", "quiet small", errors, claim),
    ),
  ];

  function show(fresh) {
    claimed ||= fresh.claimed;
    const state = `${claimed} ${location.href}`;
    if (state !== shown) refill(body, claimed ? own() : shared());
    shown = state;
  }

  show(round);
  return Object.assign(card("Your link", body, errors), {
    show,
    makePrivate: async () => claimed || claim(),
  });
}
