// An existing round as the text of the form's controls. Its closing time is not copied.

import { spelt } from "../shared/typed-number.js";
import { writeNames } from "./names.js";

/** As JSON, in which ids and numbers have only one reading. */
const jobsText = (jobs) => `[${jobs.map((job) => JSON.stringify(job)).join(",\n ")}]`;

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
  });
  const given = terms.filter(([, value]) => value != null);
  return {
    ...Object.fromEntries(given.map(([name, value]) => [name, typed(value)])),
    jobs: { text: jobsText(jobs), hints: { totals: "keep" } },
    bidders: writeNames(round.bidders.map(({ bidder }) => bidder)),
  };
}
