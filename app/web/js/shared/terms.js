// A round's terms. Its buyer and its bidders see the same, but for the terms of other bidders.

import { worstBill } from "./bill.js";
import { categoriesOf, reserveFor } from "./categories.js";
import { fill, h, id } from "./dom.js";
import { aimOf, count, listed, number, OBJECTIVES, percentage } from "./format.js";
import { amountColumn, idColumn, jobsTable, numberColumn, pagedTable } from "./table.js";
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

function reserveInWords({ reserve_cost, reserve_costs, objective }, { rate }) {
  if (reserve_costs) return "The most that is paid per unit, which is set for each category.";
  if (reserve_cost == null) return "None";
  const effect = objective.kind === "best_value" ? "No more is paid." : "Higher bids get no work.";
  return `${rate(reserve_cost)}. ${effect}`;
}

/** One bidder's entry in `bidder_terms`. Empty if it changes nothing. */
export const ruleInWords = ({ handicap = 1, categories }) =>
  [
    handicap > 1 && `Prices count ${percentage(handicap - 1)}% higher when bids are compared.`,
    categories &&
      (categories.length > 0 ? `May win only ${listed(categories)}.` : "May win no category."),
  ]
    .filter(Boolean)
    .join(" ");

function rulesOf({ max_winners, max_share, bidder_terms, bidder, objective }) {
  const which =
    objective.kind === "best_value" ? "." : ", the cheapest. The next bid caps the pay.";
  const rules = Object.entries(bidder_terms ?? {}).filter(([, rule]) => ruleInWords(rule));
  const line = ([name, rule]) => h("p", {}, !bidder && [id(name), ": "], ruleInWords(rule));
  return [
    max_winners != null && ["Winners", `At most ${number(max_winners)}${which}`],
    max_share != null && ["Largest share", `No bidder gets over ${percentage(max_share)}%.`],
    rules.length > 0 && [bidder ? "For you" : "Rules", rules.map(line)],
  ];
}

function billInWords(round, jobs, { payable }) {
  const bill = worstBill(jobs, round, round.bidder_count);
  return bill === null ? "No limit, since there is no reserve" : payable(bill);
}

function factsOf(round, jobs) {
  const { objective } = round;
  const units = unitsOf(round);
  return [
    ["Jobs", `${count(round.job_count, "job")}, ${units.work(round.total_size)} in all`],
    objective.deadline != null && ["Work due", `Within ${units.duration(objective.deadline)}`],
    round.currency && ["Currency", round.currency],
    ["Reserve", reserveInWords(round, units)],
    !round.bidder && ["Worst-case bill", billInWords(round, jobs, units)],
    ...rulesOf(round),
    ["Invited", count(round.bidder_count, "bidder")],
    closingInWords(round),
    ["Objective", objectiveInWords(objective)],
  ].filter(Boolean);
}

export const digest = (text) => h("code", { class: "digest" }, text);

const technicalFacts = ({ engine, effort, epsilon, terms_digest }) => [
  ["Engine", `${engine}, at ${effort} effort${epsilon == null ? "" : `, epsilon ${epsilon}`}`],
  ["Digest", digest(terms_digest)],
];

function reservesTable(round, jobs) {
  const columns = [
    idColumn("Category", ({ name }) => name),
    numberColumn("Size", ({ size }) => size),
    amountColumn("Reserve", ({ name }) => reserveFor(name, round), unitsOf(round).exact),
  ];
  return pagedTable("All reserves", columns, categoriesOf(jobs), { textOf: ({ name }) => name });
}

/** The buyer's own words about the work, with their line breaks. */
export const descriptionOf = ({ description }) =>
  description && h("p", { class: "prose description", dir: "auto" }, description);

/** Its `show(round)` brings up to date what can change in an open round. */
export function termsCard(round, jobs, ...controls) {
  const [facts, technical] = [h("dl", { class: "facts" }), h("dl", { class: "facts" })];
  const entries = (pairs) =>
    pairs.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]);
  let shown = null;

  function show(fresh) {
    const state = [fresh.bidder_count, fresh.closes_at, fresh.closed_at, fresh.terms_digest].join();
    if (state === shown) return;
    shown = state;
    fill(facts, entries(factsOf(fresh, jobs)));
    fill(technical, entries(technicalFacts(fresh)));
  }

  show(round);
  const element = card(
    ["Terms", ...controls],
    descriptionOf(round),
    facts,
    fold("All jobs", jobsTable("All jobs", jobs)),
    Boolean(round.reserve_costs) && fold("All reserves", reservesTable(round, jobs)),
    fold("Engine and digest", technical),
  );
  return Object.assign(element, { show });
}
