// Amounts in the currency of an auction, and prices per its unit of work.

import { number } from "./format.js";
import { spelt } from "./typed-number.js";

// No currency's minor unit has more decimals.
const MOST_DECIMALS = 4;

/** Writers for the amounts under some terms. Without a currency they write plain numbers. */
export function unitsOf({ currency, work_unit: workUnit }) {
  // The marks keep a user's right-to-left text from reordering the words around it.
  const unit = workUnit ? workUnit.replace(/.*[^ -~].*/s, "\u2068$&\u2069") : "unit of work";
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
  return {
    currency,
    unit,
    /** A total, to the nearest minor unit. */
    money,
    /** An amount that is due, which the service has rounded. No digit of it is dropped. */
    payable: writer({ minimumFractionDigits: minorDigits, maximumFractionDigits: MOST_DECIMALS }),
    /** A price for one unit of work, which may well be below the minor unit. */
    price: currency ? (value) => (isCoarse(value) ? money : fine)(value) : number,
    /** A price that someone has set, with every digit and its unit. */
    rate: (value) => `${exactPrice(value)} per ${unit}`,
  };
}

/** What is to be paid for an award: its payable amount, or without a currency its payment. */
export const dueFor = (award) => award.payable ?? award.payment;
export const totalDue = (result) => result.total_payable ?? result.total_payment;
export const profitOf = (award) => Math.max(0, award.payment - award.load);
