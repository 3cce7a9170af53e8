// A finished auction: its headline figures, its plots, its awards and its schedule.

import { costOf, exclusionOf } from "../shared/bids.js";
import { fill, h, id } from "../shared/dom.js";
import { explanationPanel, TO_BUYER } from "../shared/explanation.js";
import { number } from "../shared/format.js";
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
  stack,
} from "../shared/widgets.js";
import { boundsALoad, loadPlot, paymentPlot } from "./result-plots.js";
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
    return { ...award, bid, exclusion: exclusionOf(bid, terms) };
  });
}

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

/** `terms` is the auction's request, with its jobs and bids. */
export function resultPanels(auction, terms, signal) {
  const { result, stats } = auction;
  const { objective = { kind: "makespan" }, reserve_cost: reserve, bids, jobs } = terms;
  const units = unitsOf(terms);
  const awards = awardsOf(result, terms);
  const admitted = awards.filter(({ exclusion }) => !exclusion);
  const bound = boundsALoad(objective) ? result.bound : null;
  const [valueName, valueMeaning] = VALUE_NAMES[objective.kind];
  const markup = Number((result.total_payment / result.total_cost).toPrecision(3));
  const seconds = Number(stats.seconds.toPrecision(2));
  const busy = result.allocations.filter((award) => award.work > 0).length;
  return [
    figures(
      [valueName, number(result.objective_value), valueMeaning],
      gapFigure(result),
      [
        "Total payment",
        units.payable(totalDue(result)),
        `${number(markup)} times the bidders' cost`,
      ],
      [
        "Bidders with work",
        `${number(busy)} of ${number(bids.length)}`,
        `Solved in ${number(seconds)} s, engine ${result.engine}`,
      ],
    ),
    columns(
      card(
        bound === null ? "Loads" : "Loads against the bound",
        loadPlot(admitted, bound, signal),
        hint(gapInWords(result, objective)),
      ),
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
