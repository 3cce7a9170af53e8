// The bidder's page. The round and the token are in the fragment, which browsers never send.

import { fill, h, id } from "../shared/dom.js";
import { bodyOf, Problem, send } from "../shared/http.js";
import { followAddress, setTitle } from "../shared/pages.js";
import { poll } from "../shared/poll.js";
import { termsCard } from "../shared/terms.js";
import { card, columns, pageHead } from "../shared/widgets.js";
import { awardPanels, wonJobsCard } from "./award.js";
import { bidCard } from "./bid-form.js";

const BAD_LINK =
  "This link does not open a round. It may have been cut short, or the round may have been " +
  "erased. Use the whole link that the buyer sent you.";

function connect(signal) {
  const link = new URLSearchParams(location.hash.slice(1));
  const [roundId, token] = ["round", "token"].map((name) => link.get(name) ?? "");
  if (![roundId, token].every((part) => /^[\w-]+$/.test(part))) throw new Error(BAD_LINK);
  return async (method, path, options) => {
    try {
      return await bodyOf(
        await send(method, `rounds/${roundId}${path}`, { token, signal, ...options }),
      );
    } catch (error) {
      throw error.status === 401 ? new Problem(401, BAD_LINK) : error;
    }
  };
}

async function panelsFor(round, jobs, call, signal) {
  const terms = termsCard(round, jobs);
  const message = (title, text) => columns(card(title, h("p", {}, text)), terms);
  if (round.status === "open") return columns(bidCard(round, call), terms);
  if (round.reason) return message("No award was made", round.reason);
  if (!round.bid)
    return message(
      "You did not bid",
      "The round closed without a bid from you, so you get no work and no pay.",
    );
  if (round.status === "running")
    return message("Bidding has closed", "The auction is running. Your award will appear here.");
  const award = await call("GET", "/award");
  return [...awardPanels(award, round, call, signal), columns(wonJobsCard(award, jobs), terms)];
}

followAddress(async (main, signal) => {
  const call = connect(signal);
  let jobs = null;
  let shown = null;

  async function refresh() {
    const round = await call("GET", jobs ? "?jobs=false" : "");
    jobs ??= round.jobs;
    if (round.status !== shown) {
      const title = round.title ?? "Sealed round";
      const lead = [
        "You are invited as ",
        h("strong", {}, id(round.bidder)),
        ". Keep this link to yourself: whoever has it can act as you.",
      ];
      setTitle(title);
      fill(
        main,
        pageHead(id(title), { status: round.status, lead }),
        await panelsFor(round, jobs, call, signal),
      );
      shown = round.status;
    }
    return !["open", "running"].includes(shown);
  }

  await poll(refresh, signal, 2000);
});
