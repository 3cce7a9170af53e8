// A field for the time at which a round closes. It is typed in the browser's zone, and says so.

import { fill, h } from "../shared/dom.js";
import { time } from "../shared/format.js";
import { field } from "../shared/widgets.js";

export function closingField(advice, attributes = {}) {
  const input = h("input", { type: "datetime-local", max: "9999-12-31T23:59", ...attributes });
  const zone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const element = field("Closes at", input, `In your time zone, ${zone}. ${advice}`);
  const echo = h("p", { class: "echo", "aria-live": "polite" });
  const read = () => (input.value ? new Date(input.value).toISOString() : undefined);
  input.after(echo);
  input.addEventListener("input", () => fill(echo, read() && `Read as ${time(read())}.`));
  return { element, input, read };
}

/** A time as the value of such a field. */
export function localTime(iso) {
  const moment = new Date(iso);
  return new Date(moment - 60_000 * moment.getTimezoneOffset()).toISOString().slice(0, 16);
}
