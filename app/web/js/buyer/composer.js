// The form for a new auction or round. It is built once, so what was typed outlives a visit elsewhere.

import { fill, h } from "../shared/dom.js";
import { setTitle } from "../shared/pages.js";
import { attempt, button, columns, errorBox, hint, pageHead, row } from "../shared/widgets.js";
import { Draft } from "./draft.js";
import { EXAMPLES } from "./examples.js";
import { invitationCard } from "./invitation.js";
import { labelsCard } from "./labels.js";
import { keepTokens } from "./links.js";
import { optionsCard } from "./options.js";
import { formOf } from "./round-copy.js";
import { call } from "./service.js";
import { requireWorkUnit, Source } from "./source.js";

const jobs = new Source("jobs");
const bids = new Source("bids");
const invitation = invitationCard();
const labels = labelsCard();
const options = optionsCard(labels);
const draft = new Draft({
  jobs,
  bids,
  ...invitation.controls,
  ...labels.controls,
  ...options.controls,
});
let unanswered = null;

/** Post the form. Sending it again after a lost answer starts nothing twice. */
async function post(path, fields, wait) {
  const json = { ...fields, ...labels.read() };
  requireWorkUnit(json.work_unit);
  const body = JSON.stringify(json);
  if (unanswered?.body !== body)
    unanswered = { body, retryKey: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const answer = await call("POST", path, { json, wait, retryKey: unanswered.retryKey });
  unanswered = null;
  return answer;
}

async function runAuction() {
  const terms = options.read();
  const kind = terms.objective.kind;
  const json = { jobs: await jobs.rows(), bids: await bids.rows(kind), ...terms };
  const auction = await post("auctions", json, 0);
  location.hash = `/auctions/${auction.id}`;
}

async function openRound() {
  const json = { jobs: await jobs.rows(), ...invitation.read(), ...options.read() };
  const round = await post("rounds", json);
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

/** Go to the form for a new round, filled in with this one's terms and bidders. */
export async function copyRound(round, roundJobs) {
  const form = { ...draft.defaults, ...formOf(round, roundJobs) };
  delete form.bids; // They belong to the other form.
  if (await draft.load(form, "this round")) location.hash = "/rounds/new";
}

export function showComposer(main, mode) {
  const { title, lead, panel, label, remark, submit } = MODES[mode];
  const errors = errorBox();
  const go = h("button", { class: "primary" }, label);
  const examples = Object.keys(EXAMPLES).map((name) =>
    button(name, "quiet small", () => draft.load(EXAMPLES[name](), "an example")),
  );

  function onsubmit(event) {
    event.preventDefault();
    attempt(go, errors, submit);
  }

  const save = () => draft.save();
  setTitle(title);
  fill(
    main,
    pageHead(title, { lead }),
    row(hint("Load an example:"), ...examples),
    h(
      "form",
      { class: "stack", onsubmit, oninput: save, onchange: save, onclick: save },
      columns(jobs.element, panel),
      labels.element,
      options.element,
      errors,
      row(go, hint(remark)),
    ),
  );
}
