// Whom a new round invites, and when it closes.

import { fill, h, id } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { card, field, notice, stack } from "../shared/widgets.js";
import { closingField } from "./closing-time.js";
import { readNames } from "./names.js";

const MOST_SHOWN = 12;

export function invitationCard() {
  const bidders = h("textarea", {
    rows: 5,
    required: true,
    placeholder: "north\nsouth",
    spellcheck: "false",
    autocapitalize: "off",
  });
  const understood = stack();
  const closing = closingField("Leave it empty to close by hand.");

  function showNames() {
    const { names, doubtful } = readNames(bidders.value);
    const chips = names.slice(0, MOST_SHOWN).map((name) => h("span", { class: "chip" }, id(name)));
    const rest = names.length > MOST_SHOWN && "and more";
    fill(
      understood,
      names.length > 0 &&
        h("p", { class: "row hint" }, `${count(names.length, "bidder")}: `, chips, rest),
      doubtful.length > 0 &&
        notice(
          "warn",
          id(doubtful[0]),
          " is taken as one bidder. If it is several, give each a line of its own.",
        ),
    );
  }

  bidders.addEventListener("input", showNames);
  const element = card(
    "Invitation",
    field(
      "Bidders",
      bidders,
      "One name per line, or one line with commas. Each gets a link, and none sees the others' names.",
    ),
    understood,
    closing.element,
  );
  const names = () => readNames(bidders.value).names;
  const read = () => ({ bidders: names(), closes_at: closing.read() });
  return { element, controls: { bidders, closes_at: closing.input }, names, read };
}
