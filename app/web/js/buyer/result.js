// A finished auction: its headline figures, its plots, its awards and its schedule.

import { costOf, exclusionOf } from "../shared/bids.js";
import { categoryOf } from "../shared/categories.js";
import { fill, h, id } from "../shared/dom.js";
import { explanationPanel, TO_BUYER } from "../shared/explanation.js";
import { limitsWork, listed, number } from "../shared/format.js";
import { plural } from "../shared/nouns.js";
import { downloadAnswer } from "../shared/saving.js";
import {
  amountColumn,
  idColumn,
  jobColumns,
  minor,
  numberColumn,
  pagedTable,
  textOfJob,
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
import { categoriesCard } from "./category-awards.js";
import { notesCard } from "./notes.js";
import { boundsALoad, capacityPlot, loadPlot, paymentPlot } from "./result-plots.js";
import { call, request } from "./service.js";
import { unassignedCard } from "./unassigned.js";
import {
  gainFigure,
  gainInWords,
  gapFigure,
  gapInWords,
  priceInWords,
  VALUE_NAMES,
} from "./verdict.js";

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
const limitColumns = (awards, { time_unit }) =>
  Object.entries({ capacity: "Capacity", time: time_unit ? `Time (${plural(time_unit)})` : "Time" })
    .filter(([name]) => awards.some((award) => name in award))
    .map(([name, title]) => {
      const cell = (award) =>
        name in award && h("span", { title: award[name] }, number(award[name]));
      return minor({ title, numeric: true, cell });
    });

/** What each bidder asked, or under best_value, where a bid is a table, what it won. */
function bidColumn({ objective, jobs }, units) {
  if (objective.kind !== "best_value")
    return amountColumn("Bid", (award) => costOf(award.bid), units.price);
  const categories = new Map(jobs.map((job) => [job.id, categoryOf(job)]));
  return idColumn("Categories", (award) =>
    listed([...new Set(award.jobs.map((job) => categories.get(job)))], 3),
  );
}

function awardPanels(auction, awards, terms, signal) {
  const units = unitsOf(terms);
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
    minor(
      amountColumn(
        limitsWork(terms.objective.kind) ? "Cost" : "Load (cost)",
        (award) => award.load,
        units.money,
      ),
    ),
    minor(numberColumn("Work", (award) => award.work)),
    ...limitColumns(awards, terms),
    minor(bidColumn(terms, units)),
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
  const byId = new Map(jobs.map((job) => [job.id, job]));
  const placed = allocations.flatMap(({ bidder, jobs: ids }) =>
    ids.map((job) => ({ ...byId.get(job), bidder })),
  );
  const [job, ...others] = jobColumns(jobs);
  const scheduleColumns = [job, idColumn("Goes to", (entry) => entry.bidder), ...others];
  const errors = errorBox();
  return card(
    ["Schedule", fileButton("Download schedule (CSV)", auction, "schedule.csv", errors)],
    errors,
    pagedTable("Schedule", scheduleColumns, placed, {
      textOf: (entry) => `${textOfJob(entry)}\n${entry.bidder}`,
    }),
  );
}

function schedulePlotCard(result, terms, admitted, write, signal) {
  const { objective, jobs } = terms;
  const gap = hint(gapInWords(result, objective, write));
  if (objective.kind === "best_value") {
    const units = unitsOf(terms);
    return categoriesCard(result, jobs, units, hint(gainInWords(result, units)), gap);
  }
  if (objective.kind === "least_cost")
    return card("Work against capacity", capacityPlot(admitted, signal), gap);
  const bound = boundsALoad(objective) ? result.bound : null;
  const title = bound === null ? "Loads" : "Loads against the bound";
  return card(title, loadPlot(admitted, bound, signal), gap);
}

function headline({ result, stats }, terms, write) {
  const units = unitsOf(terms);
  const [valueName, valueMeaning] = VALUE_NAMES[terms.objective.kind];
  const busy = result.allocations.filter((award) => award.jobs.length > 0).length;
  const markup = Number((result.total_payment / result.total_cost).toPrecision(3));
  const seconds = Number(stats.seconds.toPrecision(2));
  let remark = `${number(markup)} times the bidders' cost`;
  if (result.total_cost === 0) remark = busy ? "The bidders asked for nothing" : "Nobody has work";
  return figures(
    ["Total payment", units.payable(totalDue(result)), remark],
    "max_gain" in result
      ? gainFigure(result, units)
      : [valueName, write(result.objective_value), valueMeaning],
    gapFigure(result),
    [
      "Bidders with work",
      `${number(busy)} of ${number(terms.bids.length)}`,
      `Solved in ${number(seconds)} s, engine ${result.engine}`,
    ],
  );
}

/** `asked` is the auction's request, with its jobs and bids. */
export function resultPanels(auction, asked, signal) {
  const { result } = auction;
  const terms = { objective: { kind: "makespan" }, ...asked };
  const units = unitsOf(terms);
  const awards = awardsOf(result, terms);
  const admitted = awards.filter(({ exclusion }) => !exclusion);
  const write = limitsWork(terms.objective.kind) ? units.money : number;
  return [
    headline(auction, terms, write),
    notesCard(auction.round_id ?? auction.id),
    ...adviceOn(result, terms, admitted).map((text) => notice("", text)),
    unassignedCard(result, terms.jobs, admitted, units),
    columns(
      schedulePlotCard(result, terms, admitted, write, signal),
      card(
        "Payments against costs",
        paymentPlot(admitted, units, signal),
        hint(priceInWords(result, terms, units)),
      ),
    ),
    ...awardPanels(auction, awards, terms, signal),
    scheduleCard(auction, terms.jobs),
  ];
}
