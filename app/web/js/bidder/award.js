// What the bidder won, and why.

import { h } from "../shared/dom.js";
import { explanationPanel, TO_BIDDER } from "../shared/explanation.js";
import { costOf, count, number, OBJECTIVES, percent } from "../shared/format.js";
import { JOB_COLUMNS, pagedTable } from "../shared/table.js";
import { button, card, downloadJson, figures } from "../shared/widgets.js";

function reasons(award, round) {
  const cost = costOf(round.bid);
  if (cost > (round.reserve_cost ?? Infinity)) {
    return [
      `Your cost of ${number(cost)} is above the reserve of ${round.reserve_cost}, so you get no work and no pay.`,
    ];
  }
  const choice =
    "The candidate schedules were fixed without looking at what anyone bid. The one that serves " +
    `the buyer's objective (${OBJECTIVES[round.objective.kind].name.toLowerCase()}) best at the sealed bids won.`;
  if (award.work === 0)
    return [`${choice} At your cost of ${number(cost)} it gives you no work, and so no pay.`];
  return [
    `${choice} At your cost of ${number(cost)} it gives you ${number(award.work)} units of work. ` +
      `A higher bid never wins more, and above ${number(award.curve.at(-1).from_cost)} you would have won nothing.`,
    `Your payment of ${number(award.payment)} covers your cost of ${number(award.load)} and adds ` +
      `${number(Math.max(0, award.payment - award.load))}: the most that you could have gained by overstating ` +
      "your cost on each unit. Since you get that anyway, there is nothing to gain by lying.",
  ];
}

export function awardPanels(award, round, call, signal) {
  const explain = (wait) => call("POST", "/award/explanation", { wait });
  const save = button("Download award", "quiet small", () =>
    downloadJson(`award-${round.id}.json`, award),
  );
  const share = award.work > 0 ? `, ${percent(award.work / round.total_size)} of all work` : "";
  return [
    figures(
      ["Your work", number(award.work), `${count(award.jobs.length, "job")}${share}`],
      [
        "Your payment",
        number(award.payment),
        award.work > 0 ? `${number(award.payment / award.work)} per unit` : "No work, no pay",
      ],
      ["Your cost", number(award.load), `At your bid of ${number(costOf(round.bid))} per unit`],
      ["Your profit", number(Math.max(0, award.payment - award.load)), "Payment less cost"],
    ),
    card(
      ["Why you got this", save],
      reasons(award, round).map((text) => h("p", { class: "prose" }, text)),
    ),
    explanationPanel(award, explain, TO_BIDDER, signal),
  ];
}

export function wonJobsCard(award, jobs) {
  const ids = new Set(award.jobs);
  const won = jobs.filter((job) => ids.has(job.id));
  return (
    won.length > 0 &&
    card("Your jobs", pagedTable("Your jobs", JOB_COLUMNS, won, { textOf: (job) => job.id }))
  );
}
