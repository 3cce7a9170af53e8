// A round as its buyer sees it: who has bid, their links, the close and the outcome.

import { fill, h, id } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { setTitle } from "../shared/pages.js";
import { poll } from "../shared/poll.js";
import { idColumn, pagedTable } from "../shared/table.js";
import { termsCard } from "../shared/terms.js";
import {
  actionButton,
  ask,
  badge,
  button,
  card,
  downloadJson,
  errorBox,
  hint,
  notice,
  pageHead,
  stack,
} from "../shared/widgets.js";
import { eraseButton, followAuction, recordButton } from "./auction.js";
import { forgetTokens, linkControls, linksOf } from "./links.js";
import { call } from "./service.js";

const turnout = ({ bid_count, bidder_count }) =>
  `${bid_count} of ${count(bidder_count, "bidder")} ${bid_count === 1 ? "has" : "have"} bid.`;

function biddersCard(round, redraw) {
  const open = round.status === "open";
  const links = linksOf(round.id);
  const status = ({ has_bid }) =>
    has_bid ? badge("Has bid", "good") : badge(open ? "Waiting" : "No bid");
  const columns = [idColumn("Bidder", ({ bidder }) => bidder), { title: "Status", cell: status }];
  const controls = [];
  let advice =
    open &&
    "The links were shown only in the tab that opened this round. The service keeps no copy.";
  if (links.size > 0) {
    columns.push({
      title: "Private link",
      cell: ({ bidder }) => linkControls(bidder, links.get(bidder)),
    });
    const forget = async () => {
      const warning =
        "They cannot be shown again, so send or download them first. They will still work.";
      if (!(await ask("Forget the links?", h("p", {}, warning), "Forget them"))) return;
      forgetTokens(round.id);
      redraw();
    };
    controls.push(
      button("Download links", "quiet small", () =>
        downloadJson(`links-${round.id}.json`, Object.fromEntries(links)),
      ),
      button("Forget links", "quiet small", forget),
    );
    advice =
      "Send each bidder its own link, and no other. The links are gone once you close this tab.";
    if (/^(localhost|127\.|\[::1])/.test(location.hostname))
      advice += " At this address they work only on this computer.";
  }
  const table = pagedTable("Bidders", columns, round.bidders, { textOf: ({ bidder }) => bidder });
  const element = card(["Bidders", ...controls], advice && hint(advice), table);
  return Object.assign(element, { show: table.show });
}

export async function showRound(main, signal, roundId) {
  const path = `rounds/${roundId}`;
  let round = await call("GET", path, { signal });
  const { jobs } = round;
  const title = round.title ?? "Sealed round";
  const [head, outcome, terms] = [stack(), stack(), stack()];
  const errors = errorBox();
  const lead = h("span", { role: "status" });
  let bidders = biddersCard(round, redrawBidders);

  function redrawBidders() {
    const fresh = biddersCard(round, redrawBidders);
    bidders.replaceWith(fresh);
    bidders = fresh;
  }

  async function close() {
    await refresh();
    const warning = `${turnout(round)} After the close nobody can bid, and the auction runs once.`;
    if (!(await ask("Close the round?", h("p", {}, warning), "Close and run"))) return;
    try {
      await call("POST", `${path}/close`, { wait: 0 });
    } catch (error) {
      // A round with too few bids has still ended, and carries the reason itself.
      if (error.status !== 422) throw error;
    }
    await refresh();
  }

  function showStatus(status) {
    const actions = [
      eraseButton("round", path, errors),
      status === "open" && actionButton("Close round", "primary", errors, close),
      status === "done" && recordButton(round.auction_id, errors),
    ];
    fill(head, pageHead(id(title), { status, lead, actions }));
  }

  function show(before) {
    if (round.bid_count !== before?.bid_count) fill(lead, turnout(round));
    if (round.status !== before?.status) {
      showStatus(round.status);
      fill(terms, termsCard(round, jobs));
      if (before) redrawBidders();
    } else if (round.bidders.some(({ has_bid }, at) => has_bid !== before.bidders[at].has_bid)) {
      bidders.show(round.bidders);
    }
    if (round.auction_id && !before?.auction_id) {
      followAuction(outcome, round.auction_id, () => {}, signal).catch((error) =>
        fill(errors, error.message),
      );
    } else if (round.reason && !round.auction_id) {
      fill(outcome, notice("error", round.reason));
    }
  }

  async function refresh() {
    const fresh = await call("GET", `${path}?jobs=false`, { signal });
    const before = round;
    // An answer from before the close may arrive after one from after it.
    if (fresh.status === "open" && before.status !== "open") return false;
    round = fresh;
    show(before);
    return !["open", "running"].includes(round.status);
  }

  setTitle(title);
  fill(main, head, errors, outcome, bidders, terms);
  show(null);
  await poll(refresh, signal, 2000);
}
