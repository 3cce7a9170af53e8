// Amounts in the currency of an auction, and in its units of work and time.

import { isolated, number } from "./format.js";
import { plural } from "./nouns.js";
import { spelt } from "./typed-number.js";

// No currency's minor unit has more decimals.
const MOST_DECIMALS = 4;

const roundedUp = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, roundingMode: "ceil" })
  .format;

const namesOf = (name, measure) =>
  name ? [name, plural(name)].map(isolated) : [`unit of ${measure}`, `units of ${measure}`];

/** Writers for the amounts under some terms. Without a currency they write plain numbers. */
export function unitsOf({ currency, work_unit: workUnit, time_unit: timeUnit }) {
  const [unit, manyUnits] = namesOf(workUnit, "work");
  const [period, manyPeriods] = namesOf(timeUnit, "time");
  const formatter = (digits) =>
    new Intl.NumberFormat("en", { style: "currency", currency, ...digits });
  const writer = (digits) => {
    if (!currency) return number;
    const { format } = formatter(digits);
    return (value) => format(value || 0).replace("-", "−");
  };
  const minorDigits = currency ? formatter().resolvedOptions().maximumFractionDigits : 0;
  const money = writer();
  const fine = writer({ maximumSignificantDigits: 5 });
  const rounded = (value) => Number(value.toPrecision(5));
  const isCoarse = (value) =>
    Math.abs(value) >= 1000 || Number(value.toFixed(minorDigits)) === rounded(value);
  const exactPrice = (value) =>
    [spelt(value, minorDigits), currency].filter(Boolean).join("\u00a0");
  const work = (value) => `${number(value)} ${value === 1 ? unit : manyUnits}`;
  return {
    currency,
    /** How many minor units make one of the currency. */
    minorUnits: 10 ** minorDigits,
    unit,
    manyUnits,
    /** What a speed is given in, such as "words per day". */
    pace: `${manyUnits} per ${period}`,
    speed: (value) => `${spelt(value)} ${value === 1 ? unit : manyUnits} per ${period}`,
    /** A category's size. Without a unit of work, each category may have a unit of its own. */
    quantity: (value) => (workUnit ? work(value) : `quantity ${number(value)}`),
    work,
    duration: (value) => `${number(value)} ${value === 1 ? period : manyPeriods}`,
    /** A total, to the nearest minor unit. */
    money,
    /** A limit that is promised, and so is rounded up. */
    atMost: currency ? writer({ roundingMode: "ceil" }) : roundedUp,
    /** An amount that is due, which the service has rounded. No digit of it is dropped. */
    payable: writer({ minimumFractionDigits: minorDigits, maximumFractionDigits: MOST_DECIMALS }),
    /** A price for one unit of work, which may well be below the minor unit. */
    price: currency ? (value) => (isCoarse(value) ? money : fine)(value) : number,
    /** A price that someone has set, with every digit. `rate` adds its unit. */
    exact: exactPrice,
    rate: (value) => `${exactPrice(value)} per ${unit}`,
  };
}

/** What is to be paid for an award: its payable amount, or without a currency its payment. */
export const dueFor = (award) => award.payable ?? award.payment;
export const totalDue = (result) => result.total_payable ?? result.total_payment;
/** Every page shows this one profit, so that it is always the amount due less the cost. */
export const profitOf = (award) => Math.max(0, dueFor(award) - award.load);
