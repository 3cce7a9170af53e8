// Tables that draw one page at a time, so that 100,000 rows cost no more than ten.

import { entryIn } from "./categories.js";
import { fill, h, id, refill } from "./dom.js";
import { aligned, number } from "./format.js";
import { button, hint, row } from "./widgets.js";

export const idColumn = (title, pick) => ({ title, cell: (item) => id(pick(item)) });

/** A rounded number, with every digit in its tooltip. */
export const numberColumn = (title, pick) => ({
  title,
  numeric: true,
  cell: (item, items) => h("span", { title: pick(item) }, aligned(pick(item), items.map(pick))),
});

/** An amount, as one of the writers of `unitsOf` gives it. Plain numbers are lined up. */
export const amountColumn = (title, pick, write) =>
  write === number
    ? numberColumn(title, pick)
    : { title, numeric: true, cell: (item) => h("span", { title: pick(item) }, write(pick(item))) };

/** A column that narrow screens leave out. */
export const minor = (column) => ({ ...column, minor: true });

const MOST_DETAILS = 50;

/** Columns for the jobs' ids and sizes, and for their categories and details if they have any. */
export function jobColumns(jobs) {
  const details = new Set(jobs.flatMap((job) => Object.keys(job.details ?? {})));
  return [
    idColumn("Job", (job) => job.id),
    jobs.some((job) => job.category) && idColumn("Category", (job) => job.category),
    numberColumn("Size", (job) => job.size),
    ...[...details]
      .slice(0, MOST_DETAILS)
      .map((name) => idColumn(id(name), (job) => entryIn(job.details, name))),
  ].filter(Boolean);
}

export const textOfJob = (job) =>
  [job.id, job.category, ...Object.values(job.details ?? {})].join("\n");

export const jobsTable = (label, jobs) =>
  pagedTable(label, jobColumns(jobs), jobs, { textOf: textOfJob });

/** A frame that scrolls sideways. While it has to, the keyboard can reach it. */
function scroller(content) {
  const frame = h("div", { class: "scroll" }, content);
  const observer = new ResizeObserver(() => {
    if (!frame.isConnected || frame.scrollWidth <= frame.clientWidth) return;
    Object.assign(frame, { tabIndex: 0, role: "group", ariaLabel: "Scrolling table" });
    observer.disconnect();
  });
  observer.observe(frame);
  return frame;
}

/** Every item, under columns of {title, cell, numeric, minor}. */
export function table(label, columns, items) {
  const style = (column) => ["numeric", "minor"].filter((name) => column[name]).join(" ");
  const titles = columns.map((column) =>
    h("th", { scope: "col", class: style(column) }, column.title),
  );
  const line = (item) =>
    h(
      "tr",
      {},
      columns.map((column) => h("td", { class: style(column) }, column.cell(item, items))),
    );
  const body = h("tbody", {}, items.map(line));
  return scroller(h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, titles)), body));
}

/** A paged table. `textOf` makes it searchable; its `show(items)` swaps the rows in place. */
export function pagedTable(label, columns, items, { textOf, pageSize = 10 } = {}) {
  let start = 0;
  let matches = items;
  const sheet = h("div");
  const position = hint();
  position.role = "status";
  const previous = button("Previous", "quiet small", () => turnTo(start - pageSize));
  const next = button("Next", "quiet small", () => turnTo(start + pageSize));
  const pager = h("div", { class: "row spread" }, position, row(previous, next));
  const search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": `Search: ${label}`,
  });
  search.addEventListener("input", () => filter(0));
  // Enter would send any form that the table is in.
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());

  function turnTo(first) {
    if (first < 0 || (first > 0 && first >= matches.length)) return;
    start = first;
    const page = matches.slice(start, start + pageSize);
    refill(
      sheet,
      page.length ? table(label, columns, page) : h("p", { class: "empty" }, "Nothing matches."),
    );
    fill(
      position,
      `${number(start + 1)}–${number(start + page.length)} of ${number(matches.length)}`,
    );
    pager.hidden = matches.length <= pageSize;
    previous.ariaDisabled = String(start === 0);
    next.ariaDisabled = String(start + pageSize >= matches.length);
  }

  function filter(first) {
    const sought = search.value.trim().toLowerCase();
    matches = sought ? items.filter((item) => textOf(item).toLowerCase().includes(sought)) : items;
    turnTo(first < matches.length ? first : 0);
  }

  function show(fresh) {
    items = fresh;
    search.hidden = !isSearchable() && !search.value;
    filter(start);
  }

  /** Turn to the page that has an item, and end a search that hides it. */
  function reveal(item) {
    if (!matches.includes(item)) {
      search.value = "";
      filter(0);
    }
    const first = pageSize * Math.floor(matches.indexOf(item) / pageSize);
    if (first !== start) turnTo(first);
  }

  const isSearchable = () => items.length > 2 * pageSize;
  show(items);
  return Object.assign(h("div", { class: "listing" }, textOf && search, sheet, pager), {
    show,
    reveal,
    after: (item) => matches[matches.indexOf(item) + 1],
    matches: () => matches,
  });
}
