// Tables that draw one page at a time, so that 100,000 rows cost no more than ten.

import { fill, h, id } from "./dom.js";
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

export const JOB_COLUMNS = [
  idColumn("Job", (job) => job.id),
  numberColumn("Size", (job) => job.size),
];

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
  return h(
    "div",
    { class: "scroll" },
    h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, titles)), body),
  );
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

  function turnTo(first) {
    if (first < 0 || (first > 0 && first >= matches.length)) return;
    start = first;
    const page = matches.slice(start, start + pageSize);
    fill(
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

  const isSearchable = () => items.length > 2 * pageSize;
  show(items);
  return Object.assign(h("div", { class: "listing" }, textOf && search, sheet, pager), {
    show,
  });
}
