// A round as its buyer sees it: who has bid, their links, the close and the outcome.

import { fill, h, id, refill } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { setTitle } from "../shared/pages.js";
import { poll } from "../shared/poll.js";
import { termsCard } from "../shared/terms.js";
import { actionButton, ask, button, errorBox, notice, pageHead, stack } from "../shared/widgets.js";
import { eraseButton, followAuction, recordButton } from "./auction.js";
import { biddersCard } from "./bidders.js";
import { closingField, localTime } from "./closing-time.js";
import { copyRound } from "./composer.js";
import { notesCard } from "./notes.js";
import { call } from "./service.js";

const turnout = ({ bid_count, bidder_count }) =>
  `${bid_count} of ${count(bidder_count, "bidder")} ${bid_count === 1 ? "has" : "have"} bid.`;

/** Why a close must fail as things stand, if it must. The sealed bids may still make it fail. */
function certainFailure({ bid_count, reserve_cost, reserve_costs, objective, max_winners }) {
  if (bid_count === 0) return "nobody has bid";
  if (reserve_cost != null || reserve_costs) return false;
  if (bid_count === 1) return "one bid without a reserve cannot be priced";
  const isUncapped = objective.kind === "cover" && bid_count <= max_winners;
  return isUncapped && "without a reserve, cover needs a bid to leave out";
}

async function askToClose(round) {
  const failure = certainFailure(round);
  const body = stack(
    h("p", {}, `${turnout(round)} After the close nobody can bid, and the auction runs once.`),
    failure &&
      notice(
        "error",
        `Closing now will fail, since ${failure}. Nobody would get work, and the round cannot ` +
          "be opened again. Wait for more bids, or invite another bidder.",
      ),
  );
  return failure
    ? ask("Close the round?", body, "Close anyway", { style: "primary danger" })
    : ask("Close the round?", body, "Close and run");
}

function askForDeadline(round) {
  const closing = closingField("It can only move later. The bids stay.", {
    required: true,
    value: round.closes_at && localTime(round.closes_at),
  });
  const action = () => call("PATCH", `rounds/${round.id}`, { json: { closes_at: closing.read() } });
  return ask("When should the round close?", closing.element, "Set the time", { action });
}

export async function showRound(main, signal, roundId) {
  const path = `rounds/${roundId}`;
  let round = await call("GET", path, { signal });
  let [asked, answered] = [0, 0];
  const { jobs } = round;
  const title = round.title ?? "Sealed round";
  const [head, outlook, outcome] = [stack(), stack(), stack()];
  const errors = errorBox();
  const lead = h("span", { role: "status" });
  const bidders = biddersCard(round, refresh);
  const extend = actionButton("", "quiet small", errors, async () => {
    if (await askForDeadline(round)) await refresh();
  });
  const notes = notesCard(roundId);
  const terms = termsCard(round, jobs, extend);

  async function close() {
    await refresh();
    if (round.status !== "open" || !(await askToClose(round))) return;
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
      eraseButton("round", path, roundId, errors),
      button("Copy round", "quiet", () => copyRound(round, jobs)),
      status === "open" && actionButton("Close round", "primary", errors, close),
      status === "done" && recordButton(round.auction_id, errors),
    ];
    refill(head, pageHead(id(title), { status, lead, actions }));
  }

  function show(before) {
    const open = round.status === "open";
    const changed = (...names) => names.some((name) => round[name] !== before?.[name]);
    if (changed("bid_count", "bidder_count")) fill(lead, turnout(round));
    if (changed("status")) showStatus(round.status);
    if (changed("status", "bid_count", "closes_at")) {
      const failure = open && round.closes_at && certainFailure(round);
      const warning = `Without more bids the round will fail at its closing time, since ${failure}.`;
      fill(outlook, failure && notice("warn", warning));
      fill(extend, `${round.closes_at ? "Extend the" : "Set a"} deadline for bids`).hidden = !open;
    }
    if (notes) notes.hidden = round.status === "done"; // The result then shows them.
    terms.show(round);
    bidders.show(round);
    if (round.auction_id && !before?.auction_id) {
      followAuction(outcome, round.auction_id, () => {}, signal).catch((error) =>
        fill(errors, error.message),
      );
    } else if (round.reason && !round.auction_id) {
      fill(outcome, notice("error", round.reason));
    }
  }

  async function refresh() {
    const turn = ++asked;
    const fresh = await call("GET", `${path}?jobs=false`, { signal });
    // An answer from before a change may arrive after one from after it.
    if (turn < answered) return false;
    const before = round;
    [round, answered] = [fresh, turn];
    show(before);
    return !["open", "running"].includes(round.status);
  }

  setTitle(title);
  fill(main, head, errors, outlook, outcome, notes, bidders, terms);
  show(null);
  await poll(refresh, signal, 2000);
}
