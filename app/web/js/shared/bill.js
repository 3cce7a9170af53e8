// The most that an auction can cost its buyer, and the reserve that keeps it within a budget.
// No winner is paid more than its jobs are worth at the reserve, but each payment is rounded up.

import { categoryOf, entryIn, reserveFor, sizeOf } from "./categories.js";
import { unitsOf } from "./units.js";

const RESERVE_DIGITS = 5;

const withoutNoise = (value) => Number(value.toPrecision(14));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mostWinners = (jobs, terms, bidderCount) =>
  Math.min(jobs.length, bidderCount || Infinity, terms.max_winners ?? Infinity);

/** Null if some job has no reserve. A `bidderCount` of 0 stands for any number. */
export function worstBill(jobs, terms, bidderCount) {
  const reserves = jobs.map((job) => reserveFor(categoryOf(job), terms));
  if (reserves.some((reserve) => reserve == null)) return null;
  const values = jobs.map(({ size }, at) => size * reserves[at]);
  if (!terms.currency) return withoutNoise(sum(values));
  const { minorUnits } = unitsOf(terms);
  const roundedUp = (value) => Math.ceil(withoutNoise(value * minorUnits));
  const byWinner = roundedUp(sum(values)) + mostWinners(jobs, terms, bidderCount) - 1;
  return Math.min(byWinner, sum(values.map(roundedUp))) / minorUnits;
}

function roundedDown(value) {
  const [digits, exponent] = value.toExponential(13).split("e");
  return Number(`${digits.slice(0, RESERVE_DIGITS + 1)}e${exponent}`);
}

/**
 * The `reserve_cost` at which the bill cannot pass the budget, or undefined if `reserve_costs`
 * covers every job. Throws if those reserves leave no room in the budget.
 */
export function reserveWithin(budget, jobs, terms, bidderCount) {
  const { minorUnits, payable } = unitsOf(terms);
  const billAt = (reserve_cost) => worstBill(jobs, { ...terms, reserve_cost }, bidderCount);
  const ownReserve = (job) => entryIn(terms.reserve_costs, categoryOf(job));
  const open = jobs.filter((job) => ownReserve(job) === undefined);
  if (open.length === 0 && billAt(0) <= budget) return undefined;
  const left = budget - sum(jobs.map((job) => job.size * (ownReserve(job) ?? 0)));
  const rounding = terms.currency ? mostWinners(jobs, terms, bidderCount) / minorUnits : 0;
  const reserve = [left, left - rounding]
    .map((amount) => amount / sizeOf(open))
    .filter((each) => each > 0 && Number.isFinite(each))
    .map(roundedDown)
    .find((each) => billAt(each) <= budget);
  if (reserve !== undefined) return reserve;
  throw new Error(
    billAt(0) > 0
      ? `The categories' own reserves come to ${payable(billAt(0))}. Raise the budget, or lower them.`
      : "This budget leaves nothing to pay for a unit of work. Raise it.",
  );
}
