// The bidder's page. Opening it only reads, so a mail scanner that follows a link changes nothing.

import { h, id, refill } from "../shared/dom.js";
import { followAddress, setTitle } from "../shared/pages.js";
import { poll } from "../shared/poll.js";
import { termsCard } from "../shared/terms.js";
import { card, columns, pageHead, stack } from "../shared/widgets.js";
import { awardPanels, wonJobsCard } from "./award.js";
import { missingBidWarning } from "./award-check.js";
import { bidCard } from "./bid-form.js";
import { lessonCard } from "./lesson.js";
import { linkCard } from "./link-card.js";
import { Link } from "./link.js";

async function closedPanels(round, jobs, terms, link, signal) {
  const message = (title, text) =>
    columns(card(title, h("p", {}, text), missingBidWarning(round)), terms);
  if (round.reason) return message("No award was made", round.reason);
  if (!round.bid)
    return message(
      "You did not bid",
      "The round closed without a bid from you, so you get no work and no pay.",
    );
  if (round.status === "running")
    return message("Bidding has closed", "The auction is running. Your award will appear here.");
  const award = await link.call("GET", "/award");
  return [
    ...awardPanels(award, round, jobs, link, signal),
    columns(wonJobsCard(award, round, jobs, link), terms),
  ];
}

followAddress(async (main, signal) => {
  const link = new Link(signal);
  let [jobs, terms, privacy, shown] = [];

  async function panelsFor(round) {
    if (round.status !== "open") return closedPanels(round, jobs, terms, link, signal);
    privacy = linkCard(round, link);
    return columns(
      stack(terms, lessonCard(round)),
      stack(bidCard(round, jobs, link, privacy.makePrivate), privacy),
    );
  }

  async function refresh() {
    const round = await link.call("GET", jobs ? "?jobs=false" : "");
    jobs ??= round.jobs;
    terms ??= termsCard(round, jobs);
    terms.show(round);
    privacy?.show(round);
    if (round.status !== shown) {
      const title = round.title ?? "Sealed round";
      const lead = [
        "You are invited as ",
        h("strong", {}, id(round.bidder)),
        ". Keep this link to yourself: whoever has it can act as you.",
      ];
      setTitle(title);
      refill(main, pageHead(id(title), { status: round.status, lead }), await panelsFor(round));
      shown = round.status;
    }
    return !["open", "running"].includes(shown);
  }

  await poll(refresh, signal, 2000);
});
