// A round's terms, which its buyer and its bidders see alike.

import { h } from "./dom.js";
import { count, number, OBJECTIVES } from "./format.js";
import { JOB_COLUMNS, pagedTable } from "./table.js";
import { card, fold, when } from "./widgets.js";

function objectiveInWords({ kind, p, points }) {
  const { name, aim } = OBJECTIVES[kind];
  const corners = points?.map(({ load, cost }) => `(${load}, ${cost})`).join(", ");
  return `${name}${p ? `, p = ${p}` : ""}${corners ? ` through ${corners}` : ""}. ${aim}`;
}

function closingInWords({ closed_at, closes_at }) {
  if (closed_at) return ["Closed", when(closed_at)];
  if (!closes_at) return ["Closes", "When the buyer closes it"];
  return ["Closes", [when(closes_at), ", or sooner if the buyer closes it"]];
}

export function termsCard(round, jobs) {
  const { objective, reserve_cost: reserve, engine, effort, epsilon } = round;
  const facts = [
    ["Jobs", `${count(round.job_count, "job")} of total size ${number(round.total_size)}`],
    ["Invited", count(round.bidder_count, "bidder")],
    ["Objective", objectiveInWords(objective)],
    ["Reserve", reserve == null ? "None" : `${reserve} per unit of work. Higher bids get no work.`],
    ["Engine", `${engine}, at ${effort} effort${epsilon == null ? "" : `, epsilon ${epsilon}`}`],
    closingInWords(round),
  ];
  return card(
    "Terms",
    h(
      "dl",
      { class: "facts" },
      facts.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
    ),
    fold("All jobs", pagedTable("All jobs", JOB_COLUMNS, jobs, { textOf: (job) => job.id })),
  );
}
