// What the bidder won, and why.

import { costOf, exclusionOf } from "../shared/bids.js";
import { h } from "../shared/dom.js";
import { explanationPanel, TO_BIDDER } from "../shared/explanation.js";
import { count, number, OBJECTIVES, percent } from "../shared/format.js";
import { downloadAnswer, downloadJson } from "../shared/saving.js";
import { JOB_COLUMNS, pagedTable } from "../shared/table.js";
import { dueFor, unitsOf } from "../shared/units.js";
import { actionButton, button, card, errorBox, figures } from "../shared/widgets.js";
import { termsCheck } from "./receipt.js";

const gainOf = (award) => Math.max(0, dueFor(award) - award.load);

function reasons(award, round, units) {
  const { money, price } = units;
  const why = exclusionOf(round.bid, round, award)?.toBidder(round, units);
  if (why) return [`Your bid ${why}, so you get no work and no pay.`];
  const choice =
    "The candidate schedules were fixed without looking at what anyone bid. The one that serves " +
    `the buyer's objective (${OBJECTIVES[round.objective.kind].name.toLowerCase()}) best at the sealed bids won. ` +
    `At your cost of ${price(costOf(round.bid))} it gives you`;
  if (award.work === 0) return [`${choice} no work, and so no pay.`];
  const rounding = round.currency
    ? " The payment is rounded up to an amount that can be paid."
    : "";
  const room = "capacity" in award ? `, of the ${number(award.capacity)} that you can take` : "";
  const time = award.time ? ` At your speed that takes ${number(award.time)} units of time.` : "";
  return [
    `${choice} ${number(award.work)} units of work${room}.${time} A higher bid never wins more, ` +
      `and above ${price(award.curve.at(-1).from_cost)} you would have won nothing.`,
    `Your payment covers your cost of ${money(award.load)} and adds ${money(gainOf(award))}: ` +
      "the most that you could have gained by overstating your cost on each unit. Since you get " +
      `that anyway, there is nothing to gain by lying.${rounding}`,
  ];
}

export function awardPanels(award, round, link, signal) {
  const units = unitsOf(round);
  const { money, payable, price, unit } = units;
  const explain = (wait) => link.call("POST", "/award/explanation", { wait });
  const save = button("Download award", "quiet small", () =>
    downloadJson(`award-${round.id}.json`, award),
  );
  const share = award.work > 0 ? `, ${percent(award.work / round.total_size)} of all work` : "";
  return [
    figures(
      ["Your work", number(award.work), `${count(award.jobs.length, "job")}${share}`],
      [
        "Your payment",
        payable(dueFor(award)),
        award.work > 0 ? `${price(award.payment / award.work)} per ${unit}` : "No work, no pay",
      ],
      ["Your cost", money(award.load), `At your bid of ${price(costOf(round.bid))} per ${unit}`],
      ["Your profit", money(gainOf(award)), `Payment${award.payable == null ? "" : ", rounded up,"} less cost`],
    ),
    card(
      ["Why you got this", save],
      reasons(award, round, units).map((text) => h("p", { class: "prose" }, text)),
      termsCheck(award, round),
    ),
    explanationPanel(award, explain, { ...TO_BIDDER, ...units }, signal),
  ];
}

export function wonJobsCard(award, round, jobs, link) {
  const ids = new Set(award.jobs);
  const won = jobs.filter((job) => ids.has(job.id));
  if (won.length === 0) return null;
  const errors = errorBox();
  const save = (label, ending) =>
    actionButton(label, "quiet small", errors, () =>
      downloadAnswer(`jobs-${round.id}.${ending}`, link.request("GET", `/award/jobs.${ending}`)),
    );
  return card(
    ["Your jobs", save("Download CSV", "csv"), save("Download xlsx", "xlsx")],
    errors,
    pagedTable("Your jobs", JOB_COLUMNS, won, { textOf: (job) => job.id }),
  );
}
