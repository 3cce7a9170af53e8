// The kinds of work in a tender. A job without a category is its own, named by its id.

export const categoryOf = (job) => job.category ?? job.id;
export const sizeOf = (jobs) => jobs.reduce((sum, { size }) => sum + size, 0);

/** What a table by category or by bidder holds for a name, which may well be "constructor". */
export const entryIn = (table, name) =>
  table && Object.hasOwn(table, name) ? table[name] : undefined;

export const reserveFor = (category, terms) =>
  entryIn(terms.reserve_costs, category) ?? terms.reserve_cost;

const grouped = new WeakMap();

/** Each category's {name, jobs, size}, in the order of the jobs. */
export function categoriesOf(jobs) {
  if (!grouped.has(jobs)) {
    const byName = new Map();
    for (const job of jobs) {
      const name = categoryOf(job);
      if (!byName.has(name)) byName.set(name, { name, jobs: [], size: 0 });
      byName.get(name).jobs.push(job);
      byName.get(name).size += job.size;
    }
    grouped.set(jobs, [...byName.values()]);
  }
  return grouped.get(jobs);
}

/** The details that all of a category's jobs share, such as a line item's description and unit. */
export const detailsOf = ({ jobs }) =>
  Object.entries(jobs[0].details ?? {})
    .filter(([name, text]) => jobs.every((job) => entryIn(job.details, name) === text))
    .map(([, text]) => text)
    .join(" · ");
