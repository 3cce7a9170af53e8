// An existing round as the text of the form's controls. Its closing time is not copied.

import { percentage } from "../shared/format.js";
import { asTyped } from "../shared/price-list.js";
import { spelt } from "../shared/typed-number.js";
import { writeNames } from "./names.js";

const FIELDS = ["id", "size", "category"];

/** As JSON, in which ids and numbers have only one reading. Each detail becomes a kept column. */
function jobsSource(jobs) {
  const column = ([name, text]) => [FIELDS.includes(name) ? `details.${name}` : name, text];
  const rows = jobs.map(({ details = {}, ...job }) => [
    ...Object.entries(job),
    ...Object.entries(details).map(column),
  ]);
  const header = [...new Set(rows.flatMap((row) => row.map(([name]) => name)))];
  const placeOf = (name) => `#${header.indexOf(name) + 1}`;
  const kept = header.filter((name) => !FIELDS.includes(name)).map(placeOf);
  const chosen = {
    id_column: placeOf("id"),
    value_column: placeOf("size"),
    quantity: "ignore",
    keep_columns: kept,
  };
  // An object would move the names that are numbers to the front.
  const line = (row) =>
    `{${row.map((pair) => pair.map((part) => JSON.stringify(part)).join(":")).join(",")}}`;
  return {
    text: `[${rows.map(line).join(",\n ")}]`,
    hints: { totals: "keep", ...(kept.length > 0 && chosen) },
  };
}

function typed(value) {
  if (typeof value === "number") return spelt(value);
  return Array.isArray(value) ? value.map(({ load, cost }) => [spelt(load), spelt(cost)]) : value;
}

/** The controls bear the names of the API's fields, so a term that has one is copied. */
export function formOf(round, jobs) {
  const terms = Object.entries({
    ...round,
    ...round.objective,
    closes_at: null,
    bidders: null,
    jobs: null,
    reserve_costs: null,
    bidder_terms_digests: null,
    max_share: round.max_share && percentage(round.max_share),
  });
  const given = terms.filter(([, value]) => value != null);
  return {
    ...Object.fromEntries(given.map(([name, value]) => [name, typed(value)])),
    reserve_costs: asTyped(round.reserve_costs),
    jobs: jobsSource(jobs),
    bidders: writeNames(round.bidders.map(({ bidder }) => bidder)),
  };
}
