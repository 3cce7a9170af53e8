// A round's terms, which its buyer and its bidders see alike.

import { fill, h } from "./dom.js";
import { aimOf, count, number, OBJECTIVES } from "./format.js";
import { JOB_COLUMNS, pagedTable } from "./table.js";
import { spelt } from "./typed-number.js";
import { unitsOf } from "./units.js";
import { card, fold, when } from "./widgets.js";

function objectiveInWords({ kind, p, points }) {
  const { name } = OBJECTIVES[kind];
  const corners = points?.map(({ load, cost }) => `(${load}, ${cost})`).join(", ");
  return `${name}${p ? `, p = ${p}` : ""}${corners ? ` through ${corners}` : ""}. ${aimOf(kind)}`;
}

function closingInWords({ closed_at, closes_at }) {
  if (closed_at) return ["Closed", when(closed_at)];
  if (!closes_at) return ["Closes", "When the buyer closes it"];
  return ["Closes", [when(closes_at), ", or sooner if the buyer closes it"]];
}

function factsOf(round) {
  const { objective, reserve_cost: reserve, engine, effort, epsilon } = round;
  const units = unitsOf(round);
  return [
    ["Jobs", `${count(round.job_count, "job")} of total size ${number(round.total_size)}`],
    round.work_unit && ["Unit of work", units.unit],
    round.currency && ["Currency", round.currency],
    ["Invited", count(round.bidder_count, "bidder")],
    ["Objective", objectiveInWords(objective)],
    objective.deadline != null && [
      "Work due",
      `Within ${spelt(objective.deadline)} units of time. Speeds are work per such unit.`,
    ],
    ["Reserve", reserve == null ? "None" : `${units.rate(reserve)}. Higher bids get no work.`],
    round.max_winners != null && [
      "Winners",
      `At most ${number(round.max_winners)}, the cheapest. The next bid caps the pay.`,
    ],
    ["Engine", `${engine}, at ${effort} effort${epsilon == null ? "" : `, epsilon ${epsilon}`}`],
    closingInWords(round),
    ["Digest", digest(round.terms_digest)],
  ].filter(Boolean);
}

export const digest = (text) => h("code", { class: "digest" }, text);

/** The buyer's own words about the work, with their line breaks. */
export const descriptionOf = ({ description }) =>
  description && h("p", { class: "prose description", dir: "auto" }, description);

/** Its `show(round)` brings up to date what can change in an open round. */
export function termsCard(round, jobs, ...controls) {
  const facts = h("dl", { class: "facts" });
  let shown = null;

  function show(fresh) {
    const state = [fresh.bidder_count, fresh.closes_at, fresh.closed_at, fresh.terms_digest].join();
    if (state === shown) return;
    shown = state;
    fill(
      facts,
      factsOf(fresh).flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
    );
  }

  show(round);
  const element = card(
    ["Terms", ...controls],
    descriptionOf(round),
    facts,
    fold("All jobs", pagedTable("All jobs", JOB_COLUMNS, jobs, { textOf: (job) => job.id })),
  );
  return Object.assign(element, { show });
}
