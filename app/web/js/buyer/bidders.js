// A round's invited bidders: who has claimed and who has bid, their links, and further invitations.

import { fill, h, id } from "../shared/dom.js";
import { copyable } from "../shared/saving.js";
import { pagedTable } from "../shared/table.js";
import { ask, badge, button, card, field, hint, notice, row, stack } from "../shared/widgets.js";
import { downloadLinks, forgetTokens, keepTokens, linksOf } from "./links.js";
import { readNames } from "./names.js";
import { call } from "./service.js";

async function issueLink(round, bidder) {
  const { token } = await call("POST", `rounds/${round.id}/tokens`, { json: { bidder } });
  keepTokens(round.id, { [bidder]: token });
}

function askToReplace(round, { bidder, has_bid }) {
  const body = stack(
    h("p", {}, "The link of ", id(bidder), " stops working, and you get a new one to send."),
    has_bid
      ? notice("warn", "Its bid is withdrawn, so that you cannot read it. Ask it to bid again.")
      : hint("If it bids before you confirm, that bid is withdrawn."),
  );
  const action = () => issueLink(round, bidder);
  return ask("Replace this link?", body, "Replace the link", { action });
}

function askToReissue(round, { bidder }) {
  const body = stack(
    h("p", {}, "The link of ", id(bidder), " stops working, and you get a new one to send."),
    hint("The round has closed, so the new link can only read. The bid and the award stay."),
  );
  const action = () => issueLink(round, bidder);
  return ask("Reissue this link?", body, "Reissue the link", { action });
}

function askToInvite(round) {
  const input = h("input", { required: true, autocapitalize: "off", spellcheck: "false" });

  async function action() {
    const { names } = readNames(input.value);
    if (names.length !== 1)
      throw new Error("Give one name. If it has a comma, put it in double quotes.");
    // The same call would replace an invited bidder's link, and withdraw its bid.
    const { bidders } = await call("GET", `rounds/${round.id}?jobs=false`);
    if (bidders.some(({ bidder }) => bidder === names[0]))
      throw new Error('This bidder is already invited. For a lost link, use "Replace" in its row.');
    await issueLink(round, names[0]);
  }

  const body = field("Name", input, "It gets a link of its own. The other bids stay.");
  return ask("Invite another bidder", body, "Invite", { action });
}

function adviceOn(round, links) {
  if (round.status !== "open")
    return "A bidder sees its award through its link. If it has lost that, reissue it.";
  const claims = "A bidder claims its link when it bids, and your copy then stops working.";
  if (links.size === 0)
    return `${claims} The service keeps no links, but you can replace a lost one.`;
  const isLocal = /^(localhost|127\.|\[::1])/.test(location.hostname);
  return (
    `Send each bidder its own link, and no other. ${claims} The links are gone once you close ` +
    `this tab.${isLocal ? " At this address they work only on this computer." : ""}`
  );
}

/** Its `show(round)` brings it up to date. It calls `refresh` after it has changed the round. */
export function biddersCard(round, refresh) {
  let [links, shown] = [new Map(), null];
  const advice = hint();
  // A failure to refresh is the page's own polling to report.
  const change = async (asking) => (await asking) && refresh().catch(() => {});

  async function forget() {
    const warning =
      "They cannot be shown again, so send or download them first. They will still work.";
    if (!(await ask("Forget the links?", h("p", {}, warning), "Forget them"))) return;
    forgetTokens(round.id);
    show(round);
  }

  function linkCell(invitee) {
    const { bidder, claimed } = invitee;
    const [verb, askFor] =
      round.status === "open" ? ["Replace", askToReplace] : ["Reissue", askToReissue];
    const replace = button(verb, "quiet small", () => change(askFor(round, invitee)));
    replace.ariaLabel = `${verb} the link of ${bidder}`;
    const state = links.has(bidder)
      ? copyable(`Link for ${bidder}`, links.get(bidder), "minor")
      : badge(claimed ? "Claimed" : "Not claimed", claimed ? "good" : "");
    const controls = row(state, replace);
    return Object.assign(controls, { className: "row spread link-cell" });
  }

  const status = ({ has_bid }) =>
    has_bid ? badge("Has bid", "good") : badge(round.status === "open" ? "Waiting" : "No bid");
  const table = pagedTable(
    "Bidders",
    [
      { title: "Bidder", cell: ({ bidder }) => id(bidder) },
      { title: "Status", cell: status },
      { title: "Link", cell: linkCell },
    ],
    [],
    { textOf: ({ bidder }) => bidder },
  );
  const invite = button("Invite a bidder", "quiet small", () => change(askToInvite(round)));
  const save = button("Download links", "quiet small", () => downloadLinks(round));
  const drop = button("Forget links", "quiet small", forget);

  function show(fresh) {
    [round, links] = [fresh, linksOf(fresh)];
    const state = JSON.stringify([round.status, round.bidders, [...links]]);
    if (state === shown) return; // Drawing again would take the keyboard's focus.
    shown = state;
    invite.hidden = round.status !== "open";
    save.hidden = drop.hidden = links.size === 0;
    fill(advice, adviceOn(round, links));
    table.show(round.bidders);
  }

  return Object.assign(card(["Bidders", invite, save, drop], advice, table), { show });
}
