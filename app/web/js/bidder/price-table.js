// A bid under best_value: a price for each category, typed here or filled into a sheet.

import { categoriesOf, entryIn, reserveFor } from "../shared/categories.js";
import { fill, h } from "../shared/dom.js";
import { uploadOf } from "../shared/files.js";
import { count, listed, number } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { asTyped, priceList } from "../shared/price-list.js";
import { downloadAnswer } from "../shared/saving.js";
import {
  actionButton,
  ask,
  attempt,
  button,
  errorBox,
  filePicker,
  hint,
  menu,
  notice,
  field,
  row,
  stack,
} from "../shared/widgets.js";

const FEW_CATEGORIES = 5;

/** The service's advice names the buyer's pickers. A bidder has only the decimal mark. */
const forBidder = (message) =>
  message.replace(
    /(set "(?!Decimal mark)[^"]*"|tick "[^"]*"( under "[^"]*")?) below( to "[^"]*")?/g,
    "copy your prices into the sheet from this page",
  );

/** Downloads a blank sheet, and gives the bid in a filled one to `use`, which returns a remark. */
function sheetControls(round, link, use) {
  const [errors, outcome] = [errorBox(), h("div", { class: "stack", role: "status" })];
  const decimal = menu([
    ["", "Automatic"],
    [".", "Point"],
    [",", "Comma"],
  ]);
  const decimalField = Object.assign(field("Decimal mark", decimal), { hidden: true });
  let lastFile = null;

  async function read() {
    fill(outcome);
    try {
      const json = await uploadOf(lastFile, { decimal: decimal.value || undefined });
      const { bid, notes } = await link.call("POST", "/bid/sheet", { json });
      fill(
        outcome,
        notice("", use(bid)),
        notes.map((note) => notice("warn", forBidder(note))),
      );
    } catch (error) {
      throw new Error(forBidder(error.message), { cause: error });
    }
  }

  async function load(file = lastFile) {
    lastFile = file;
    await attempt(upload[0], errors, read);
    decimalField.hidden &&= !(errors.textContent + outcome.textContent).includes("Decimal mark");
  }

  const upload = filePicker("Upload sheet", load);
  decimal.addEventListener("change", () => load());
  const save = actionButton("Download sheet", "quiet small", errors, () =>
    downloadAnswer(`prices-${round.id}.xlsx`, link.request("GET", "/bid/sheet.xlsx")),
  );
  return { buttons: [save, ...upload], messages: [errors, outcome, decimalField] };
}

function askForOnePrice(list, units) {
  const price = numberField("Price per unit", {
    advice: "It goes to every category that has no price yet. You must be able to do them all.",
    required: true,
    fault: atLeast(0),
    currency: () => units.currency,
    inWords: units.exact,
  });
  const action = () => list.fillEmpty(price.read());
  return ask("One price for the rest", price.element, "Fill them in", { action });
}

/** `others` is the form for the bid's limits and charges. */
export function priceTable(round, jobs, units, link, others) {
  const { handicap = 1, categories: only } = entryIn(round.bidder_terms, round.bidder) ?? {};
  const allowed = new Set(only ?? categoriesOf(jobs).map(({ name }) => name));
  const categories = categoriesOf(jobs).filter(({ name }) => allowed.has(name));
  const isDear = (price, { name }) => price * handicap > reserveFor(name, round) * (1 + 1e-12);
  const above = `above the reserve${handicap > 1 ? " with your handicap" : ""}`;
  const list = priceList("Price", {
    units: () => units,
    about: ({ name }) => `reserve ${units.exact(reserveFor(name, round))}`,
    placeholder: () => "No bid",
    remark(price, category) {
      if (price === 0) return ". That is free of charge; for no bid, leave it empty";
      return isDear(price, category) ? `. It is ${above}, so unlikely to win` : "";
    },
  });
  const tally = hint();

  function showTally() {
    const prices = list.peek();
    const priced = categories.filter(({ name }) => Object.hasOwn(prices, name));
    const total = priced.reduce((sum, { name, size }) => sum + size * prices[name], 0);
    const dear = priced.filter((each) => isDear(prices[each.name], each)).map(({ name }) => name);
    fill(
      tally,
      h("strong", {}, `${number(priced.length)} of ${number(categories.length)} priced`),
      `, for ${units.money(total)} before any fee.`,
      dear.length > 0 && ` Priced ${above}: ${listed(dear)}.`,
    );
  }

  function write(bid) {
    const flat = bid?.cost != null && categories.map(({ name }) => [name, bid.cost]);
    list.value = asTyped(flat ? Object.fromEntries(flat) : bid?.prices);
    others.write(bid);
    showTally();
  }

  function useSheet(bid) {
    const stated = Object.entries(bid).filter(([, value]) => value != null);
    write({ ...others.peek(), ...Object.fromEntries(stated) });
    element.dispatchEvent(new Event("input", { bubbles: true }));
    const barred = Object.keys(bid.prices ?? {}).filter((name) => !allowed.has(name));
    return (
      `The sheet gave ${count(Object.keys(list.peek()).length, "price")}, now shown below. ` +
      (barred.length > 0 ? `You may not win ${listed(barred)}, so those were left out. ` : "") +
      "They count only once you place the bid."
    );
  }

  function read() {
    const prices = list.read();
    if (Object.keys(prices).length === 0)
      throw new Error("Give a price for at least one category.");
    return { prices, ...others.read() };
  }

  const sheet = sheetControls(round, link, useSheet);
  const fillRest = button("One price for the rest", "quiet small", async () => {
    if (await askForOnePrice(list, units))
      list.element.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const element = stack(
    hint("Price what you can do, and leave the rest empty. Type here, or fill in the sheet."),
    row(...sheet.buttons, categories.length > FEW_CATEGORIES && fillRest),
    ...sheet.messages,
    list.element,
    tally,
    others.element,
  );
  list.element.addEventListener("input", showTally);
  list.show(categories);
  return {
    element,
    read,
    write,
    peek: () => ({ prices: list.peek(), ...others.peek() }),
    focus: list.focus,
  };
}
