// What has been read from a file, as columns to check it by.

import { entryIn } from "../shared/categories.js";
import { h, id } from "../shared/dom.js";
import { isolated, listed, number } from "../shared/format.js";
import { idColumn, jobColumns } from "../shared/table.js";
import { button, hint } from "../shared/widgets.js";
import { hasMixedUnits } from "./choice.js";

const MOST_OFFERED = 6;
const BID_NUMBERS = {
  cost: "Cost",
  fixed_fee: "Fixed fee",
  minimum_charge: "Minimum",
  speed: "Speed",
  capacity: "Capacity",
};

const pricesInWords = ({ prices = {} }) =>
  listed(
    Object.entries(prices).map(([name, price]) => `${isolated(name)} ${number(price)}`),
    4,
  );

const bidColumns = (bids) => [
  idColumn("Bidder", (bid) => bid.bidder),
  ...(bids.some((bid) => bid.prices) ? [idColumn("Prices", pricesInWords)] : []),
  ...Object.entries(BID_NUMBERS)
    .filter(([name]) => bids.some((bid) => name in bid))
    .map(([name, title]) => ({
      title,
      numeric: true,
      cell: (bid) => (name in bid ? h("span", { title: bid[name] }, number(bid[name])) : ""),
    })),
];

export const COLUMNS_OF = { jobs: jobColumns, bids: bidColumns };

/** The column that gives the jobs their different units, if bidders would not see it. */
export function unseenUnits(table) {
  const column =
    hasMixedUnits(table) && table.reading.columns.find(({ field }) => field === "unit");
  return column && !table.jobs.some((job) => entryIn(job.details, column.header)) ? column : null;
}

/** A line for each column of the jobs that may have a further use, with a button for each use. */
export function columnOffers(table, use) {
  const { columns } = table.reading;
  const isTaken = (role) => columns.some(({ field }) => field === role);
  const as = ({ header, position }, label, hintName) =>
    Object.assign(
      button(label, "quiet small", () => use(hintName, `#${position}`)),
      { ariaLabel: `${label}: ${header}` },
    );
  const offer = (column, text, ...uses) =>
    h(
      "div",
      { class: "row offer" },
      hint(h("strong", {}, id(column.header)), text),
      uses,
      as(column, "Show to bidders", "keep_columns"),
    );
  const unused = (column) =>
    offer(
      column,
      " is not used.",
      !isTaken("category") && as(column, "Price by it", "category_column"),
      !isTaken("reserve") && as(column, "Use as reserve", "reserve_column"),
    );
  const units = unseenUnits(table);
  return [
    units && offer(units, " says what each price is for."),
    ...columns
      .filter(({ field, header }) => !field && header)
      .slice(0, MOST_OFFERED)
      .map(unused),
  ];
}
