// A finished auction: its headline figures, its plots, its awards and its schedule.

import { fill, h, id } from "../shared/dom.js";
import { explanationPanel, TO_BUYER } from "../shared/explanation.js";
import { costOf, number } from "../shared/format.js";
import { idColumn, JOB_COLUMNS, minor, numberColumn, pagedTable } from "../shared/table.js";
import { button, card, columns, figures, hint, stack } from "../shared/widgets.js";
import { loadPlot, paymentPlot } from "./result-plots.js";
import { call } from "./service.js";
import { gapFigure, gapInWords, priceInWords, VALUE_NAMES } from "./verdict.js";

function awardPanels(auction, costs, signal) {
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
    fill(detail, heading, explanationPanel(award, fetchExplanation, TO_BUYER, showing.signal));
    heading.focus();
    heading.scrollIntoView();
  }

  function explainButton(award) {
    return Object.assign(
      button("Explain", "link", () => explain(award)),
      { ariaLabel: `Explain ${award.bidder}` },
    );
  }

  const awardColumns = [
    idColumn("Bidder", (award) => award.bidder),
    numberColumn("Payment", (award) => award.payment),
    minor(numberColumn("Load (cost)", (award) => award.load)),
    minor(numberColumn("Work", (award) => award.work)),
    minor(numberColumn("Bid", (award) => costs.get(award.bidder))),
    minor(numberColumn("Jobs", (award) => award.jobs.length)),
    { title: h("span", { class: "unseen" }, "Explanation"), numeric: true, cell: explainButton },
  ];
  const awards = pagedTable("Awards", awardColumns, auction.result.allocations, {
    textOf: (award) => award.bidder,
  });
  return [card("Awards", awards), detail];
}

function scheduleCard({ allocations }, jobs) {
  const sizes = new Map(jobs.map((job) => [job.id, job.size]));
  const placed = allocations.flatMap(({ bidder, jobs: ids }) =>
    ids.map((job) => ({ id: job, size: sizes.get(job), bidder })),
  );
  const [job, size] = JOB_COLUMNS;
  const scheduleColumns = [job, idColumn("Goes to", (entry) => entry.bidder), size];
  return card(
    "Schedule",
    pagedTable("Schedule", scheduleColumns, placed, {
      textOf: (entry) => `${entry.id}\n${entry.bidder}`,
    }),
  );
}

export function resultPanels(auction, request, signal) {
  const { result, stats } = auction;
  const { objective = { kind: "makespan" }, reserve_cost: reserve, bids, jobs } = request;
  const costs = new Map(bids.map((bid) => [bid.bidder, costOf(bid)]));
  const admitted = [...costs.values()].filter((cost) => cost <= (reserve ?? Infinity)).length;
  const [valueName, valueMeaning] = VALUE_NAMES[objective.kind];
  const markup = Number((result.total_payment / result.total_cost).toPrecision(3));
  const seconds = Number(stats.seconds.toPrecision(2));
  const busy = result.allocations.filter((award) => award.work > 0).length;
  return [
    figures(
      [valueName, number(result.objective_value), valueMeaning],
      gapFigure(result),
      ["Total payment", number(result.total_payment), `${number(markup)} times the bidders' cost`],
      [
        "Bidders with work",
        `${number(busy)} of ${number(bids.length)}`,
        `Solved in ${number(seconds)} s, engine ${result.engine}`,
      ],
    ),
    columns(
      card(
        "Loads against the bound",
        loadPlot(result, objective, admitted, signal),
        hint(gapInWords(result, objective)),
      ),
      card(
        "Payments against costs",
        paymentPlot(result, signal),
        hint(priceInWords(result, reserve)),
      ),
    ),
    ...awardPanels(auction, costs, signal),
    scheduleCard(result, jobs),
  ];
}
