// Edits `bidder_terms`: a handicap for a bidder, and the categories that it may win.

import { entryIn } from "../shared/categories.js";
import { h, id, refill } from "../shared/dom.js";
import { number, partOf, percentage } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { pagedTable } from "../shared/table.js";
import { ruleInWords } from "../shared/terms.js";
import {
  actionButton,
  ask,
  button,
  errorBox,
  field,
  hint,
  menu,
  row,
  stack,
  tickBox,
} from "../shared/widgets.js";

/** Checkboxes for any number of categories. `read()` is undefined if all are ticked. */
function categoryTicks(names) {
  let allowed = new Set(names);
  const tally = hint();

  function set(some, isAllowed) {
    for (const name of some) allowed[isAllowed ? "add" : "delete"](name);
    tally.textContent = `${number(allowed.size)} of ${number(names.length)} ticked`;
  }

  const cell = (name) =>
    tickBox(id(name), {
      checked: allowed.has(name),
      onchange: ({ target }) => set([name], target.checked),
    });
  const table = pagedTable("Allowed categories", [{ title: "It may win", cell }], names, {
    textOf: (name) => name,
    pageSize: 6,
  });
  const setAll = (label, isAllowed) =>
    button(label, "quiet small", () => {
      set(table.matches(), isAllowed);
      table.show(names);
    });

  function write(some = names) {
    const given = new Set(some);
    allowed = new Set(names.filter((name) => given.has(name)));
    set([]);
    table.show(names);
  }

  return {
    element: stack(table, row(tally, setAll("Tick all", true), setAll("Untick all", false))),
    read: () =>
      allowed.size < names.length ? names.filter((name) => allowed.has(name)) : undefined,
    write,
  };
}

/** Resolves to [bidder, rule], or to null. It starts at `first`, if that is among the bidders. */
async function askForRule({ bidders, categories }, rules, first) {
  if (bidders.length === 0 || categories.length === 0)
    throw new Error("Add the jobs and the bidders first.");
  const bidder = menu(bidders.map((name) => [name, name]));
  if (bidders.includes(first)) bidder.value = first;
  const handicap = numberField("Handicap (%)", {
    advice: "Its prices count so much higher when bids are compared, say for extra checking.",
    placeholder: "None",
    fault: atLeast(0),
    inWords: (value) => `${value}% higher`,
  });
  const ticks = categoryTicks(categories);

  function load() {
    const rule = entryIn(rules, bidder.value) ?? {};
    handicap.write(rule.handicap && percentage(rule.handicap - 1));
    ticks.write(rule.categories);
  }

  bidder.addEventListener("change", load);
  load();
  const body = stack(field("Bidder", bidder), handicap.element, ticks.element);
  if (!(await ask("Rules for a bidder", body, "Save the rules"))) return null;
  const extra = handicap.read();
  return [
    bidder.value,
    { handicap: extra ? partOf(100 + extra) : undefined, categories: ticks.read() },
  ];
}

/** Its `value` is `bidder_terms`, without the entries that change nothing and without salts. */
export function bidderRules(known) {
  let rules = {};
  const errors = errorBox();
  const element = stack();

  function change(bidder, rule) {
    editor.value = { ...rules, [bidder]: rule };
    element.dispatchEvent(new Event("change", { bubbles: true }));
  }

  const editButton = (label, bidder) =>
    actionButton(label, "quiet small", errors, async () => {
      const answer = await askForRule(known(), rules, bidder);
      if (answer) change(...answer);
    });
  const named = (control, ariaLabel) => Object.assign(control, { ariaLabel });
  const line = ([bidder, rule]) =>
    row(
      h("p", {}, h("strong", {}, id(bidder)), ": ", ruleInWords(rule)),
      named(editButton("Change", bidder), `Change the rules for ${bidder}`),
      named(
        button("Remove", "quiet small", () => change(bidder, {})),
        `Remove the rules for ${bidder}`,
      ),
    );
  const add = row(
    editButton("Add rules for a bidder"),
    hint("A handicap, or only some categories. Rivals do not see them."),
  );

  const editor = {
    element,
    get value() {
      return rules;
    },
    set value(terms) {
      const entries = Object.entries(terms)
        .filter(([, rule]) => ruleInWords(rule))
        .map(([bidder, { handicap, categories }]) => [bidder, { handicap, categories }]);
      rules = Object.fromEntries(entries);
      refill(element, entries.map(line), add, errors);
    },
  };
  editor.value = {};
  return editor;
}
