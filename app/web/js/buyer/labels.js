// What the buyer says about an auction or a round, for people to read.

import { h } from "../shared/dom.js";
import { singular } from "../shared/nouns.js";
import { card, field, fields, suggestions } from "../shared/widgets.js";

const COMMON_CURRENCIES = ["AUD", "CAD", "CHF", "CNY", "EUR", "GBP", "INR", "JPY", "USD"];

export function labelsCard() {
  const optional = { placeholder: "Optional" };
  const codes = suggestions(COMMON_CURRENCIES);
  const controls = {
    title: h("input", { maxlength: 200, ...optional }),
    currency: h("input", {
      list: codes.id,
      pattern: String.raw`\s*[A-Za-z]{3}\s*`,
      title: "A code of three letters, such as EUR",
      autocapitalize: "characters",
      ...optional,
    }),
    work_unit: h("input", { maxlength: 100, autocapitalize: "off", ...optional }),
    description: h("textarea", { class: "words", rows: 2, maxlength: 10_000, ...optional }),
  };
  const element = card(
    "About the work",
    fields(
      field("Title", controls.title, "Shown in the history and to bidders."),
      field("Currency", controls.currency, "A code of three letters, such as EUR."),
      field("Unit of work", controls.work_unit, "What a size counts, such as word or load."),
    ),
    field("Description", controls.description, "What is to be delivered, and when it is paid."),
    codes,
  );

  function read() {
    const typed = (name) => controls[name].value.trim() || undefined;
    return {
      title: typed("title"),
      description: typed("description"),
      work_unit: typed("work_unit") && singular(typed("work_unit")),
      currency: controls.currency.validity.valid ? typed("currency")?.toUpperCase() : undefined,
    };
  }

  const showUnitInFile = (unit) =>
    (controls.work_unit.placeholder = unit ? `${unit}, as in the file` : optional.placeholder);

  return { element, controls, read, showUnitInFile };
}
