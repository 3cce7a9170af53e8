// The form for a new auction or round. It is built once, so what was typed outlives a visit elsewhere.

import { fill, h } from "../shared/dom.js";
import { setTitle } from "../shared/pages.js";
import { attempt, button, errorBox, hint, pageHead, row } from "../shared/widgets.js";
import { Draft } from "./draft.js";
import { EXAMPLES } from "./examples.js";
import { keepTokens } from "./links.js";
import { keepNotes } from "./notes.js";
import { formOf } from "./round-copy.js";
import { call } from "./service.js";
import { cardsFor, controls, readForm, update } from "./tender-form.js";

const draft = new Draft(controls);
let unanswered = null;

/** Post the form. Sending it again after a lost answer starts nothing twice. */
async function post(path, wait) {
  const { request: json, notes } = await readForm();
  const body = JSON.stringify(json);
  if (unanswered?.body !== body)
    unanswered = { body, retryKey: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const answer = await call("POST", path, { json, wait, retryKey: unanswered.retryKey });
  unanswered = null;
  keepNotes(answer.id, notes);
  return answer;
}

async function runAuction() {
  const auction = await post("auctions", 0);
  location.hash = `/auctions/${auction.id}`;
}

async function openRound() {
  const round = await post("rounds");
  keepTokens(round.id, round.tokens);
  location.hash = `/rounds/${round.id}`;
}

const MODES = {
  auction: {
    title: "Run an auction",
    lead: "Give the work, the suppliers' bids and the most that you will pay. You get the awards, and payments that make the true cost each supplier's best bid.",
    label: "Run auction",
    remark: "No bids yet? A sealed round collects them in private.",
    submit: runAuction,
  },
  round: {
    title: "Open a sealed round",
    lead: "Fix the terms and invite bidders. Each bids in private through its own link, and the auction runs at the close.",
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

async function loadExample(name) {
  await draft.load({ ...draft.defaults, ...EXAMPLES[name]() }, "an example");
  update();
}

export function showComposer(main, mode) {
  const { title, lead, label, remark, submit } = MODES[mode];
  const errors = errorBox();
  const go = h("button", { class: "primary" }, label);
  const examples = Object.keys(EXAMPLES).map((name) =>
    button(name, "quiet small", () => loadExample(name)),
  );

  function onsubmit(event) {
    event.preventDefault();
    attempt(go, errors, submit);
  }

  function onchange() {
    update();
    draft.save();
  }

  setTitle(title);
  fill(
    main,
    pageHead(title, { lead }),
    row(hint("Load an example:"), ...examples),
    h(
      "form",
      { class: "stack", onsubmit, oninput: onchange, onchange, onclick: () => draft.save() },
      cardsFor(mode),
      errors,
      row(go, hint(remark)),
    ),
  );
}
