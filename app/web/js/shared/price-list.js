// A price to type for each category. One page of fields is drawn at a time, and all text is kept.

import { detailsOf } from "./categories.js";
import { h, id } from "./dom.js";
import { count } from "./format.js";
import { atLeast, numberField } from "./number-field.js";
import { pagedTable } from "./table.js";
import { readNumber, spelt } from "./typed-number.js";

const PAGE_SIZE = 20;
const fault = atLeast(0);

/**
 * `noun` is "Price" or "Reserve". `units()` gives the writers of amounts. Given a category,
 * `about` says more of it, `placeholder` what an empty field means, and `remark(price, category)`
 * what to know about a price. The list's `value` is the typed text, as [category, text] pairs.
 */
export function priceList(noun, { units, about = () => null, placeholder, remark = () => "" }) {
  let [categories, typed] = [[], new Map()];
  const inputs = new WeakMap();
  const textOf = ({ name }) => typed.get(name)?.trim() ?? "";

  function nameCell(category) {
    const { name, jobs, size } = category;
    const amount =
      units().quantity(size) + (jobs.length > 1 ? ` in ${count(jobs.length, "job")}` : "");
    const details = detailsOf(category);
    return [
      h("strong", {}, id(name)),
      details && h("span", { class: "hint" }, id(details)),
      h("span", { class: "hint" }, [amount, about(category)].filter(Boolean).join(" · ")),
    ];
  }

  function priceCell(category) {
    const { element, input } = numberField(`${noun} for ${category.name}`, {
      value: typed.get(category.name),
      placeholder: placeholder(category),
      enterkeyhint: "next",
      fault,
      currency: () => units().currency,
      inWords: (price) =>
        `${units().exact(price)}, or ${units().money(price * category.size)} in all` +
        remark(price, category),
      oninput: () => typed.set(category.name, input.value),
      onkeydown: (event) => event.key === "Enter" && moveOn(event, category),
    });
    element.firstChild.className = "unseen";
    inputs.set(category, input);
    return element;
  }

  /** Enter would otherwise send the form, with the list half filled. */
  function moveOn(event, category) {
    event.preventDefault();
    const next = table.after(category);
    if (next) focus(next);
  }

  function focus(category) {
    table.reveal(category);
    inputs.get(category).focus();
  }

  const table = pagedTable(
    `${noun}s`,
    [
      { title: "Category", cell: nameCell },
      { title: `${noun} per unit`, cell: priceCell },
    ],
    [],
    { textOf: (category) => `${category.name}\n${detailsOf(category)}`, pageSize: PAGE_SIZE },
  );
  table.classList.add("price-list");

  /** The prices as [category, price] pairs, and the first category whose text is refused. */
  function parse() {
    const [prices, { currency }] = [[], units()];
    let refused = null;
    for (const category of categories.filter(textOf)) {
      try {
        const price = readNumber(textOf(category), currency);
        if (fault(price)) throw new Error(fault(price));
        prices.push([category.name, price]);
      } catch (error) {
        refused ??= { category, reason: error.message };
      }
    }
    return { prices, refused };
  }

  return {
    element: table,
    show: (fresh) => table.show((categories = fresh)),
    focus: () => categories.length > 0 && focus(categories[0]),
    /** The prices that can be read so far, by category. */
    peek: () => Object.fromEntries(parse().prices),
    /** All the prices. A refused one is brought into view, and thrown. */
    read() {
      const { prices, refused } = parse();
      if (!refused) return Object.fromEntries(prices);
      focus(refused.category);
      throw new Error(`${noun} for ${refused.category.name}: ${refused.reason}`);
    },
    fillEmpty(price) {
      for (const category of categories)
        if (!textOf(category)) typed.set(category.name, spelt(price));
      table.show(categories);
    },
    get value() {
      return [...typed].filter(([, text]) => text);
    },
    set value(pairs) {
      typed = new Map(pairs);
      table.show(categories);
    },
  };
}

/** A table of prices as a list's `value`. */
export const asTyped = (prices) =>
  Object.entries(prices ?? {}).map(([name, price]) => [name, spelt(price)]);
