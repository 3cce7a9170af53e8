// Whom a new round invites, what it is called and when it closes.

import { h } from "../shared/dom.js";
import { card, field } from "../shared/widgets.js";

export function invitationCard() {
  const names = h("textarea", {
    rows: 6,
    required: true,
    placeholder: "north\nsouth",
    spellcheck: "false",
    autocapitalize: "off",
  });
  const title = h("input", { maxlength: 200, placeholder: "Optional" });
  const closesAt = h("input", { type: "datetime-local" });
  const element = card(
    "Invitation",
    field(
      "Bidders",
      names,
      "One name per line. Each gets a private link, and none sees the others' names.",
    ),
    h(
      "div",
      { class: "fields" },
      field("Title", title, "Bidders see it on their page."),
      field("Closes at", closesAt, "Your local time. Leave it empty to close by hand."),
    ),
  );
  const read = () => ({
    bidders: names.value
      .split("\n")
      .map((name) => name.trim())
      .filter(Boolean),
    title: title.value.trim() || undefined,
    closes_at: closesAt.value ? new Date(closesAt.value).toISOString() : undefined,
  });
  return { element, read, names };
}
