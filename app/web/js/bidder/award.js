// What the bidder won, and why.

import { costOf, exclusionOf } from "../shared/bids.js";
import { categoriesOf } from "../shared/categories.js";
import { h } from "../shared/dom.js";
import { explanationPanel, TO_BIDDER } from "../shared/explanation.js";
import { count, listed, number, OBJECTIVES, percent } from "../shared/format.js";
import { downloadAnswer } from "../shared/saving.js";
import { jobsTable } from "../shared/table.js";
import { dueFor, profitOf, unitsOf } from "../shared/units.js";
import { actionButton, card, columns, errorBox, figures } from "../shared/widgets.js";
import { checkCard } from "./award-check.js";

const limitsInWords = ({ work, capacity, time }, units) =>
  units.work(work) +
  (capacity === undefined ? "." : `, of the ${number(capacity)} that you can take.`) +
  (time ? ` At your speed that takes ${units.duration(time)}.` : "");

function reasonsUnderBestValue(award, jobs, units) {
  const choice =
    "The schedule that costs the buyer least at the sealed bids, as far as the search found, gives you";
  if (award.jobs.length === 0) return [`${choice} no work, and so no pay.`];
  const won = categoriesOf(wonJobs(award, jobs)).map(({ name }) => name);
  return [
    `${choice} work in ${listed(won)}: ${limitsInWords(award, units)}`,
    `Your payment covers your cost of ${units.money(award.load)} and adds ${units.money(profitOf(award))}, ` +
      "for what your bid saved the buyer. Raising your prices raises the first part and lowers the second.",
  ];
}

function wonJobs(award, jobs) {
  const ids = new Set(award.jobs);
  return jobs.filter((job) => ids.has(job.id));
}

function reasons(award, round, jobs, units) {
  if (round.objective.kind === "best_value") return reasonsUnderBestValue(award, jobs, units);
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
  return [
    `${choice} ${limitsInWords(award, units)} A higher bid never wins more, ` +
      `and above ${price(award.curve.at(-1).from_cost)} you would have won nothing.`,
    `Your payment covers your cost of ${money(award.load)} and adds ${money(profitOf(award))}: ` +
      "the most that you could have gained by overstating your cost on each unit. Since you get " +
      `that anyway, there is nothing to gain by lying.${rounding}`,
  ];
}

export function awardPanels(award, round, jobs, link, signal) {
  const units = unitsOf(round);
  const { money, payable, price, unit } = units;
  const explain = (wait) => link.call("POST", "/award/explanation", { wait });
  const basis =
    round.objective.kind === "best_value"
      ? "By your own bid"
      : `At your bid of ${price(costOf(round.bid))} per ${unit}`;
  const share = award.work > 0 ? `, ${percent(award.work / round.total_size)} of all work` : "";
  return [
    figures(
      ["Your work", number(award.work), `${count(award.jobs.length, "job")}${share}`],
      [
        "Your payment",
        payable(dueFor(award)),
        award.work > 0 ? `${price(award.payment / award.work)} per ${unit}` : "No work, no pay",
      ],
      ["Your cost", money(award.load), basis],
      [
        "Your profit",
        money(profitOf(award)),
        `Payment${award.payable == null ? "" : ", rounded up,"} less cost`,
      ],
    ),
    columns(
      card(
        "Why you got this",
        reasons(award, round, jobs, units).map((text) => h("p", { class: "prose" }, text)),
      ),
      checkCard(award, round),
    ),
    explanationPanel(award, explain, { ...TO_BIDDER, ...units }, signal),
  ];
}

export function wonJobsCard(award, round, jobs, link) {
  const won = wonJobs(award, jobs);
  if (won.length === 0) return null;
  const errors = errorBox();
  const save = (label, ending) =>
    actionButton(label, "quiet small", errors, () =>
      downloadAnswer(`jobs-${round.id}.${ending}`, link.request("GET", `/award/jobs.${ending}`)),
    );
  return card(
    ["Your jobs", save("Download CSV", "csv"), save("Download xlsx", "xlsx")],
    errors,
    jobsTable("Your jobs", won),
  );
}
