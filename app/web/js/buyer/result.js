// A finished auction: its headline figures, its plots, its awards and its schedule.

import { costOf, exclusionOf } from "../shared/bids.js";
import { fill, h, id } from "../shared/dom.js";
import { explanationPanel, TO_BUYER } from "../shared/explanation.js";
import { count, number } from "../shared/format.js";
import { downloadAnswer } from "../shared/saving.js";
import {
  amountColumn,
  idColumn,
  JOB_COLUMNS,
  minor,
  numberColumn,
  pagedTable,
} from "../shared/table.js";
import { dueFor, totalDue, unitsOf } from "../shared/units.js";
import {
  actionButton,
  button,
  card,
  columns,
  errorBox,
  figures,
  hint,
  notice,
  stack,
} from "../shared/widgets.js";
import { adviceOn } from "./advice.js";
import { boundsALoad, capacityPlot, loadPlot, paymentPlot } from "./result-plots.js";
import { call, request } from "./service.js";
import { gapFigure, gapInWords, priceInWords, VALUE_NAMES } from "./verdict.js";

/** Saves one of the auction's files, such as awards.csv. */
const fileButton = (label, auction, file, errors) =>
  actionButton(label, "quiet small", errors, () =>
    downloadAnswer(
      file.replace(".", `-${auction.id}.`),
      request("GET", `auctions/${auction.id}/${file}`),
    ),
  );

/** Each allocation, with the `bid` behind it and the `exclusion` that left it out, if any. */
function awardsOf({ allocations }, terms) {
  const bids = new Map(terms.bids.map((bid) => [bid.bidder, bid]));
  return allocations.map((award) => {
    const bid = bids.get(award.bidder);
    return { ...award, bid, exclusion: exclusionOf(bid, terms, award) };
  });
}

/** Columns for the capacities and the times, as far as any award has them. */
const limitColumns = (awards) =>
  Object.entries({ capacity: "Capacity", time: "Time" })
    .filter(([name]) => awards.some((award) => name in award))
    .map(([name, title]) => {
      const cell = (award) =>
        name in award && h("span", { title: award[name] }, number(award[name]));
      return minor({ title, numeric: true, cell });
    });

function awardPanels(auction, awards, units, signal) {
  const detail = stack();
  let showing = null;
  signal.addEventListener("abort", () => showing?.abort());

  function explain(award) {
    showing?.abort();
    showing = new AbortController();
    const options = { json: { bidder: award.bidder }, signal: showing.signal };
    const fetchExplanation = (wait) =>
      call("POST", `auctions/${auction.id}/explanation`, { ...options, wait });
    const heading = h("h2", { tabindex: -1 }, "The award of ", id(award.bidder), ", explained");
    const words = { ...TO_BUYER, ...units };
    fill(detail, heading, explanationPanel(award, fetchExplanation, words, showing.signal));
    heading.focus();
    heading.scrollIntoView();
  }

  function explainButton(award) {
    return Object.assign(
      button("Explain", "link", () => explain(award)),
      { ariaLabel: `Explain ${award.bidder}` },
    );
  }

  const named = ({ bidder, exclusion }) => [
    id(bidder),
    exclusion && h("span", { class: "remark" }, exclusion.label),
  ];
  const awardColumns = [
    { title: "Bidder", cell: named },
    amountColumn(units.currency ? "Payable" : "Payment", dueFor, units.payable),
    minor(amountColumn("Load (cost)", (award) => award.load, units.money)),
    minor(numberColumn("Work", (award) => award.work)),
    ...limitColumns(awards),
    minor(amountColumn("Bid", (award) => costOf(award.bid), units.price)),
    minor(numberColumn("Jobs", (award) => award.jobs.length)),
    { title: h("span", { class: "unseen" }, "Explanation"), numeric: true, cell: explainButton },
  ];
  const errors = errorBox();
  const files = [
    fileButton("Download awards (CSV)", auction, "awards.csv", errors),
    fileButton("Download all (xlsx)", auction, "result.xlsx", errors),
  ];
  const listing = pagedTable("Awards", awardColumns, awards, { textOf: (award) => award.bidder });
  return [card(["Awards", ...files], errors, listing), detail];
}

function scheduleCard(auction, jobs) {
  const { allocations } = auction.result;
  const sizes = new Map(jobs.map((job) => [job.id, job.size]));
  const placed = allocations.flatMap(({ bidder, jobs: ids }) =>
    ids.map((job) => ({ id: job, size: sizes.get(job), bidder })),
  );
  const [job, size] = JOB_COLUMNS;
  const scheduleColumns = [job, idColumn("Goes to", (entry) => entry.bidder), size];
  const errors = errorBox();
  return card(
    ["Schedule", fileButton("Download schedule (CSV)", auction, "schedule.csv", errors)],
    errors,
    pagedTable("Schedule", scheduleColumns, placed, {
      textOf: (entry) => `${entry.id}\n${entry.bidder}`,
    }),
  );
}

function unassignedCard({ unassigned = [] }, jobs) {
  if (unassigned.length === 0) return null;
  const ids = new Set(unassigned);
  const left = jobs.filter((job) => ids.has(job.id));
  const work = left.reduce((sum, { size }) => sum + size, 0);
  return card(
    "Unassigned",
    notice(
      "warn",
      `No bidder had room for ${count(left.length, "job")} of total size ${number(work)}, or none ` +
        "that was worth using at your reserve. Next time, allow a later deadline or a higher reserve, " +
        "or admit more bidders.",
    ),
    pagedTable("Unassigned", JOB_COLUMNS, left, { textOf: (job) => job.id }),
  );
}

function schedulePlotCard(result, objective, admitted, write, signal) {
  const gap = hint(gapInWords(result, objective, write));
  if (objective.kind === "least_cost")
    return card("Work against capacity", capacityPlot(admitted, signal), gap);
  const bound = boundsALoad(objective) ? result.bound : null;
  const title = bound === null ? "Loads" : "Loads against the bound";
  return card(title, loadPlot(admitted, bound, signal), gap);
}

/** `terms` is the auction's request, with its jobs and bids. */
export function resultPanels(auction, terms, signal) {
  const { result, stats } = auction;
  const { objective = { kind: "makespan" }, reserve_cost: reserve, bids, jobs } = terms;
  const units = unitsOf(terms);
  const awards = awardsOf(result, terms);
  const admitted = awards.filter(({ exclusion }) => !exclusion);
  const write = objective.kind === "least_cost" ? units.money : number;
  const [valueName, valueMeaning] = VALUE_NAMES[objective.kind];
  const markup = Number((result.total_payment / result.total_cost).toPrecision(3));
  const seconds = Number(stats.seconds.toPrecision(2));
  const busy = result.allocations.filter((award) => award.work > 0).length;
  return [
    figures(
      [valueName, write(result.objective_value), valueMeaning],
      gapFigure(result),
      [
        "Total payment",
        units.payable(totalDue(result)),
        busy ? `${number(markup)} times the bidders' cost` : "Nobody has work",
      ],
      [
        "Bidders with work",
        `${number(busy)} of ${number(bids.length)}`,
        `Solved in ${number(seconds)} s, engine ${result.engine}`,
      ],
    ),
    ...adviceOn(result, { ...terms, objective }, admitted).map((text) => notice("", text)),
    unassignedCard(result, jobs),
    columns(
      schedulePlotCard(result, objective, admitted, write, signal),
      card(
        "Payments against costs",
        paymentPlot(admitted, units, signal),
        hint(priceInWords(result, reserve, units)),
      ),
    ),
    ...awardPanels(auction, awards, units, signal),
    scheduleCard(auction, jobs),
  ];
}
