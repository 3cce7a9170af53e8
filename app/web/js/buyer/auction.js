// Follows an auction from the queue to its end.

import { fill, h, id, refill } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { setTitle } from "../shared/pages.js";
import { poll } from "../shared/poll.js";
import { downloadAnswer } from "../shared/saving.js";
import { descriptionOf } from "../shared/terms.js";
import {
  actionButton,
  ask,
  card,
  errorBox,
  hint,
  notice,
  pageHead,
  stack,
  when,
} from "../shared/widgets.js";
import { keepNotes } from "./notes.js";
import { resultPanels } from "./result.js";
import { call, request } from "./service.js";

export function recordButton(auctionId, errors) {
  return actionButton("Download record", "quiet", errors, () =>
    downloadAnswer(`record-${auctionId}.json`, request("GET", `auctions/${auctionId}/record`)),
  );
}

/** `notesId` names the notes on its files, which go with it. */
export function eraseButton(noun, path, notesId, errors) {
  return actionButton("Erase", "quiet danger", errors, async () => {
    const warning =
      "Its jobs, bids and result are deleted for good, and any bidders' links stop working.";
    const style = "primary danger";
    if (!(await ask(`Erase this ${noun}?`, h("p", {}, warning), "Erase for good", { style })))
      return;
    await call("DELETE", path);
    keepNotes(notesId);
    location.hash = "/history";
  });
}

function progressCard(path) {
  const errors = errorBox();
  const bar = h("progress", { max: 1, value: 0, "aria-label": "Progress" });
  const stage = hint();
  const cancel = actionButton("Cancel", "quiet small danger", errors, () =>
    call("POST", `${path}/cancel`),
  );

  function show({ status, progress }) {
    bar.value = progress;
    const doing =
      status === "queued" ? "Waiting for a free worker." : `${Math.floor(100 * progress)}% done.`;
    fill(stage, `${doing} You can leave this page and find the result under History.`);
  }

  return Object.assign(
    card(["Finding the schedule and the payments", cancel], bar, stage, errors),
    { show },
  );
}

/**
 * Keep `panel` showing the auction. `onStatus(auction, terms)` is told of each new status, and is
 * given the request once the auction is done.
 */
export async function followAuction(panel, auctionId, onStatus, signal) {
  const path = `auctions/${auctionId}`;
  const progress = progressCard(path);
  let [shown, terms] = [null, {}];

  async function panelsFor(auction) {
    if (auction.status === "failed") return notice("error", auction.error.detail);
    if (auction.status === "cancelled")
      return notice("warn", "This auction was cancelled. Nobody gets work or pay.");
    if (auction.status !== "done") return progress;
    terms = (await call("GET", `${path}/record`, { signal })).request;
    return resultPanels(auction, terms, signal);
  }

  async function refresh() {
    const auction = await call("GET", path, { signal });
    progress.show(auction);
    if (auction.status !== shown) {
      const panels = await panelsFor(auction);
      if (panels !== panel.firstChild) refill(panel, panels);
      onStatus(auction, terms);
      shown = auction.status;
    }
    return !["queued", "running"].includes(shown);
  }

  await poll(refresh, signal);
}

export async function showAuction(main, signal, auctionId) {
  const [head, outcome] = [stack(), stack()];
  const errors = errorBox();

  function onStatus(auction, terms) {
    const { status, job_count, bidder_count, created_at, round_id } = auction;
    const title = auction.title ?? terms.title ?? "Auction";
    const lead = [
      `${count(job_count, "job")} and ${count(bidder_count, "bidder")} · `,
      when(created_at),
      ...(round_id ? [" · ", h("a", { href: `#/rounds/${round_id}` }, "Its sealed round")] : []),
    ];
    const actions = [
      eraseButton("auction", `auctions/${auctionId}`, round_id ?? auctionId, errors),
      status === "done" && recordButton(auctionId, errors),
    ];
    setTitle(title);
    refill(head, pageHead(id(title), { status, lead, actions }), descriptionOf(terms));
  }

  setTitle("Auction");
  fill(head, h("p", { class: "empty" }, "Loading…"));
  fill(main, head, errors, outcome);
  await followAuction(outcome, auctionId, onStatus, signal);
}
