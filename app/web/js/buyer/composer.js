// The form for a new auction or round. It is built once, so what was typed outlives a visit elsewhere.

import { fill, h } from "../shared/dom.js";
import { setTitle } from "../shared/pages.js";
import { attempt, button, columns, errorBox, hint, pageHead, row } from "../shared/widgets.js";
import { EXAMPLES } from "./examples.js";
import { invitationCard } from "./invitation.js";
import { keepTokens } from "./links.js";
import { optionsCard } from "./options.js";
import { call } from "./service.js";
import { Source } from "./source.js";

const jobs = new Source("jobs");
const bids = new Source("bids");
const invitation = invitationCard();
const options = optionsCard();

async function runAuction() {
  const terms = options.read();
  const kind = terms.objective?.kind ?? "makespan";
  const json = { jobs: await jobs.rows(), bids: await bids.rows(kind), ...terms };
  const auction = await call("POST", "auctions", { json, wait: 0 });
  location.hash = `/auctions/${auction.id}`;
}

async function openRound() {
  const json = { jobs: await jobs.rows(), ...invitation.read(), ...options.read() };
  const round = await call("POST", "rounds", { json });
  keepTokens(round.id, round.tokens);
  location.hash = `/rounds/${round.id}`;
}

const MODES = {
  auction: {
    title: "Run an auction",
    lead: "Give the jobs and each machine's bid. You get a schedule, and payments under which no bidder gains by lying.",
    panel: bids.element,
    label: "Run auction",
    remark: "No bids yet? A sealed round collects them in private.",
    submit: runAuction,
  },
  round: {
    title: "Open a sealed round",
    lead: "Fix the terms and invite bidders. Each bids in private through its own link, and the auction runs at the close.",
    panel: invitation.element,
    label: "Open round",
    remark: "The terms cannot change once the round is open.",
    submit: openRound,
  },
};

function loadExample(name) {
  const example = EXAMPLES[name]();
  jobs.set(example.jobs, name);
  bids.set(example.bids, name);
  invitation.names.value = example.bids
    .split("\n")
    .slice(1)
    .map((line) => line.split(",")[0])
    .join("\n");
  options.reserve.value = example.reserve;
}

export function showComposer(main, mode) {
  const { title, lead, panel, label, remark, submit } = MODES[mode];
  const errors = errorBox();
  const go = h("button", { class: "primary" }, label);
  const examples = Object.keys(EXAMPLES).map((name) =>
    button(name, "quiet small", () => loadExample(name)),
  );

  function onsubmit(event) {
    event.preventDefault();
    attempt(go, errors, submit);
  }

  setTitle(title);
  fill(
    main,
    pageHead(title, { lead }),
    row(hint("Load an example:"), ...examples),
    h(
      "form",
      { class: "stack", onsubmit },
      columns(jobs.element, panel),
      options.element,
      errors,
      row(go, hint(remark)),
    ),
  );
}
