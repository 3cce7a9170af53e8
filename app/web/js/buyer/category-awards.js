// Who won which category: a bar for each, split among its winners.

import { categoriesOf, detailsOf } from "../shared/categories.js";
import { h, id } from "../shared/dom.js";
import { number, percent } from "../shared/format.js";
import { pagedTable } from "../shared/table.js";
import { card, hint } from "../shared/widgets.js";

// As many as panels.css has. With more winners they repeat, so each bar also names its own.
const COLOURS = 8;
const MOST_NAMED = 6;
const PAGE_SIZE = 6;

/** A category's parts as {bidder, work}, largest first. Unassigned work has no bidder. */
function partsOf({ jobs }, winnerOf) {
  const work = new Map();
  for (const job of jobs) {
    const bidder = winnerOf.get(job.id);
    work.set(bidder, (work.get(bidder) ?? 0) + job.size);
  }
  return [...work]
    .map(([bidder, size]) => ({ bidder, work: size }))
    .sort((one, other) => other.work - one.work);
}

export function categoriesCard({ allocations }, jobs, units, ...remarks) {
  const winners = allocations.filter((award) => award.jobs.length > 0);
  const winnerOf = new Map(
    winners.flatMap((award) => award.jobs.map((job) => [job, award.bidder])),
  );
  const places = new Map(winners.map(({ bidder }, at) => [bidder, at]));
  const shade = ({ bidder }) =>
    bidder === undefined ? "nobody" : `winner-${places.get(bidder) % COLOURS}`;
  const nameOf = ({ bidder }) => bidder ?? "Unassigned";
  const rows = categoriesOf(jobs).map((category) => ({
    ...category,
    parts: partsOf(category, winnerOf),
  }));

  function bar({ parts, size }) {
    const segment = (part) => {
      const element = h("span", {
        class: shade(part),
        title: `${nameOf(part)}: ${number(part.work)}`,
      });
      element.style.flexGrow = size > 0 ? (100 * part.work) / size : 1;
      return element;
    };
    const key = (part) =>
      h(
        "span",
        { class: shade(part) },
        id(nameOf(part)),
        parts.length > 1 && size > 0 && ` ${percent(part.work / size)}`,
      );
    const rest = parts.length > MOST_NAMED && `and ${number(parts.length - MOST_NAMED)} more`;
    return [
      h("div", { class: "split", "aria-hidden": "true" }, parts.map(segment)),
      h("div", { class: "legend" }, parts.slice(0, MOST_NAMED).map(key), rest),
    ];
  }

  const named = (category) => [
    id(category.name),
    h(
      "span",
      { class: "hint" },
      id([detailsOf(category), units.quantity(category.size)].filter(Boolean).join(" · ")),
    ),
  ];
  const columns = [
    { title: "Category", cell: named },
    { title: "Won by", cell: bar },
  ];
  const textOf = (category) =>
    [category.name, detailsOf(category), ...category.parts.map(nameOf)].join("\n");
  const table = pagedTable("Winners by category", columns, rows, { textOf, pageSize: PAGE_SIZE });
  table.classList.add("splits");
  // Many categories take several pages, so one bar sums them up. Their units may differ.
  const counted = { jobs: jobs.map((job) => ({ id: job.id, size: 1 })) };
  const overview =
    rows.length > PAGE_SIZE &&
    h(
      "div",
      { class: "splits" },
      hint(`All ${number(jobs.length)} jobs, by their number`),
      bar({ parts: partsOf(counted, winnerOf), size: jobs.length }),
    );
  return card("Who won what", overview, table, ...remarks);
}
