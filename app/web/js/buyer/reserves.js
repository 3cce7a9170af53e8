// The most that the buyer will pay: per unit, per category or in all. The worst bill is always shown.

import { reserveWithin, worstBill } from "../shared/bill.js";
import { categoriesOf, categoryOf, entryIn, reserveFor } from "../shared/categories.js";
import { fill, h } from "../shared/dom.js";
import { limitsWork, listed } from "../shared/format.js";
import { numberField } from "../shared/number-field.js";
import { priceList } from "../shared/price-list.js";
import { unitsOf } from "../shared/units.js";
import { card, fields, fold, hint, notice } from "../shared/widgets.js";
import { hasMixedUnits } from "./choice.js";

const FEW_CATEGORIES = 12;
const ASK = 'Give a "Reserve cost" or a "Budget".';

const needsReserve = ({ objective: { kind }, max_winners }) =>
  limitsWork(kind) || (kind === "cover" && !max_winners);

/**
 * `situation()` gives the form's other `terms`, the reading of the jobs as `table`, if there is one,
 * and the `bidderCount`. Call `show()` whenever any of those or of this card's fields has changed.
 */
export function reservesCard(situation) {
  let [now, listedFor] = [{ terms: {} }, null];
  const units = () => unitsOf(now.terms);
  const currency = () => now.terms.currency;
  const reserve = numberField("Reserve cost", {
    advice:
      "Per unit of work. A bidder without a rival is paid this, so give what the work would cost you elsewhere.",
    currency,
    inWords: (value) => units().rate(value),
  });
  const budget = numberField("Budget", {
    advice: "In place of a reserve: the most for all the work together.",
    currency,
    inWords: (value) => `${units().exact(value)} in all`,
  });
  const inFile = ({ name }) => entryIn(now.table?.reserve_costs, name);
  const list = priceList("Reserve", {
    units,
    about: (category) =>
      inFile(category) !== undefined && `${units().exact(inFile(category))} in the file`,
    placeholder: (category) => (inFile(category) === undefined ? "As above" : "As in the file"),
  });
  const byCategory = fold(
    "Reserves by category",
    hint("A category that you leave empty takes the reserve or the budget above."),
    list.element,
  );
  const [bill, caution] = [notice(""), notice("warn")];
  bill.role = "status";
  const takesTable = () => now.terms.objective.kind === "best_value";

  /** The API's two fields. Throws what is missing or contradictory. */
  function reserves(typedByCategory) {
    const { terms, table, bidderCount } = now;
    const own = takesTable() ? { ...table.reserve_costs, ...typedByCategory() } : {};
    const set = { reserve_costs: Object.keys(own).length > 0 ? own : undefined };
    const [perUnit, inAll] = [reserve.read(), budget.read()];
    if (perUnit && inAll) throw new Error('Give a "Reserve cost" or a "Budget", and not both.');
    set.reserve_cost = inAll
      ? reserveWithin(inAll, table.jobs, { ...terms, ...set }, bidderCount)
      : perUnit;
    const lacking = categoriesOf(table.jobs).filter(({ name }) => reserveFor(name, set) == null);
    if (lacking.length === 0 || !needsReserve(terms)) return set;
    if (!set.reserve_costs)
      throw new Error(`This objective needs the most that you will pay. ${ASK}`);
    throw new Error(
      `There is no reserve yet for ${listed(lacking.map(({ name }) => name))}. ${ASK}`,
    );
  }

  function billInWords(set) {
    const worst = worstBill(now.table.jobs, { ...now.terms, ...set }, now.bidderCount);
    if (worst === null) return ["no limit", `Payments can be several times the costs. ${ASK}`];
    const derived =
      budget.peek() && set.reserve_cost
        ? ` Your budget makes a reserve of ${units().rate(set.reserve_cost)}, which bidders see.`
        : "";
    return [units().payable(worst), `You cannot pay more, whatever the bids.${derived}`];
  }

  function showBill() {
    let [amount, remark] = ["not known yet", "Add the jobs to see it."];
    let set = null;
    try {
      if (now.table) [amount, remark] = billInWords((set = reserves(list.peek)));
    } catch (error) {
      remark = error.message;
    }
    const text = `Worst-case bill: ${amount}.`;
    if (bill.textContent !== `${text} ${remark}`) fill(bill, h("strong", {}, text), ` ${remark}`);
    const isShared = (job) => entryIn(set.reserve_costs, categoryOf(job)) === undefined;
    fill(
      caution,
      set?.reserve_cost && hasMixedUnits(now.table) && now.table.jobs.some(isShared)
        ? "The jobs are measured in different units, so one reserve will not fit them all. Set one for each category."
        : null,
    );
  }

  function show() {
    now = situation();
    const categories = takesTable() && now.table ? categoriesOf(now.table.jobs) : [];
    const listing = [now.table, categories.length, currency(), now.terms.work_unit];
    if (listing.some((part, at) => part !== listedFor?.[at])) {
      list.show(categories);
      if (categories.length > 0) byCategory.open ||= categories.length <= FEW_CATEGORIES;
    }
    listedFor = listing;
    byCategory.hidden = categories.length === 0;
    for (const part of [reserve, budget]) part.refresh();
    showBill();
  }

  function read() {
    show();
    return reserves(list.read);
  }

  return {
    element: card(
      "The most you will pay",
      fields(reserve.element, budget.element),
      byCategory,
      caution,
      bill,
    ),
    controls: { reserve_cost: reserve.input, budget: budget.input, reserve_costs: list },
    show,
    read,
  };
}
