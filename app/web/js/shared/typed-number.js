// Numbers as people type them, by the grammar of app/service/readers/spelling.py.
// A browser's own number field drops a mark that it does not expect, and so reads 0,45 as 45.

const SPACERS = " '\u00a0\u2009\u202f\u2019";

function pattern(mark, other) {
  const thousands = String.raw`[1-9]\d{0,2}([${other}${SPACERS}])\d{3}(?:\1\d{3})*`;
  const lakhs = String.raw`[1-9]\d?(?:[${other}]\d{2})+[${other}]\d{3}`;
  const fraction = String.raw`[${mark}]\d+`;
  const digits = String.raw`(?:\d+|${thousands}|${lakhs})(?:${fraction})?|${fraction}`;
  return new RegExp(String.raw`^[-+]?(?:${digits})(?:[eE][-+]?\d+)?$`);
}

const MARKS = [
  [".", ","],
  [",", "."],
].map(([mark, other]) => ({
  fits: pattern(mark, other),
  plain: (text) => text.replace(new RegExp(`[${other}${SPACERS}]`, "g"), "").replace(mark, "."),
}));

const decimalMarkOf = (locale) =>
  new Intl.NumberFormat(locale).formatToParts(0.5).find(({ type }) => type === "decimal").value;

function usesOnlyPoints() {
  try {
    return [undefined, ...navigator.languages].every((locale) => decimalMarkOf(locale) === ".");
  } catch {
    return false; // Some systems report a language that Intl does not know.
  }
}

/** The minus sign, and the full-width signs and digits of East Asian keyboards. */
const inAscii = (text) =>
  text.replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC")).replace("\u2212", "-");

function withoutSign(text, currency) {
  if (!currency) return text;
  const symbols = ["symbol", "narrowSymbol"].map(
    (currencyDisplay) =>
      new Intl.NumberFormat("en", { style: "currency", currency, currencyDisplay })
        .formatToParts(1)
        .find(({ type }) => type === "currency").value,
  );
  for (const sign of [currency, currency.toLowerCase(), ...symbols]) {
    if (text.startsWith(sign)) return text.slice(sign.length).trim();
    if (text.endsWith(sign)) return text.slice(0, -sign.length).trim();
  }
  return text;
}

/**
 * The number that was typed, with either decimal mark and perhaps the sign of `currency`.
 * Throws if the text is no number, or could be two. 1.234 counts as one only in a browser whose
 * languages all use a decimal point.
 */
export function readNumber(typed, currency) {
  const text = inAscii(withoutSign(typed.trim(), currency));
  const readings = MARKS.filter(({ fits }) => fits.test(text)).map(({ plain }) => plain(text));
  if (readings.length === 0) {
    const others = currency ? `a unit or any currency but ${currency}` : "a unit or a currency";
    throw new Error(`This is not a number. Write one such as 4.5 or 4,5, without ${others}.`);
  }
  if (new Set(readings).size > 1 && (text.includes(",") || !usesOnlyPoints())) {
    const [whole, fraction] = [text.replace(/[.,]/, ""), text.replace(/[.,]\d{3}/, "$&0")];
    throw new Error(
      `This could be read in two ways. Write ${whole} for thousands, or ${fraction} for decimals.`,
    );
  }
  const value = Number(readings[0]);
  if (!Number.isFinite(value)) throw new Error("This number is too large.");
  return value;
}

/** Every digit of a number, written so that it has one reading in any language: 1 234.5, 1.2340. */
export function spelt(value, leastDecimals = 0) {
  if (String(value).includes("e")) return value.toExponential().replace(/\.\d{3}(?=e)/, "$&0");
  const [whole, digits = ""] = String(value).split(".");
  const decimals = digits.padEnd(leastDecimals, "0");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0");
  const doubtful = decimals.length === 3 && whole !== "0" && whole.length <= 3;
  return decimals ? `${grouped}.${decimals}${doubtful ? "0" : ""}` : grouped;
}
