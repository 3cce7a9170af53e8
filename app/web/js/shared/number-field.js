// A field for a number, which says what it has understood as the number is typed.

import { fill, h, uniqueId } from "./dom.js";
import { readNumber, spelt } from "./typed-number.js";
import { field } from "./widgets.js";

export const POSITIVE = (value) => value <= 0 && "Give a number above 0.";
export const atLeast = (least) => (value) => value < least && `Give ${least} or more.`;

/**
 * `fault(value)` gives the reason to refuse a number, if any, and `inWords(value)` says what it
 * means. `currency()` names the sign that may be typed with it. The rest are the input's attributes.
 * A form with a refused number cannot be sent.
 */
export function numberField(label, options = {}) {
  const { advice, fault = POSITIVE, inWords = spelt, currency, ...attributes } = options;
  const input = h("input", { inputmode: "decimal", autocomplete: "off", ...attributes });
  const echo = h("p", { class: "echo", id: uniqueId(), "aria-live": "polite" });
  const element = field(label, input, advice);
  const described = input.getAttribute("aria-describedby") ?? "";
  input.setAttribute("aria-describedby", `${echo.id} ${described}`.trim());
  input.after(echo);

  /** The number, or undefined if the field is empty. */
  function read() {
    if (!input.value.trim()) return undefined;
    const value = readNumber(input.value, currency?.());
    const reason = fault(value);
    if (reason) throw new Error(reason);
    return value;
  }

  /** The same, but a refused number counts as none. */
  function peek() {
    try {
      return read();
    } catch {
      return undefined;
    }
  }

  function refresh() {
    let [meaning, refusal] = ["", input.required && input.value ? "Give a number." : ""];
    try {
      const value = read();
      if (value !== undefined) [meaning, refusal] = [inWords(value), ""];
    } catch (error) {
      refusal = error.message;
    }
    input.setCustomValidity(refusal);
    input.ariaInvalid = refusal ? "true" : null;
    const isNews = meaning && meaning !== input.value;
    const text = refusal || (isNews ? `Read as ${meaning}.` : "");
    // A screen reader would say it again at each change to the form.
    if (text !== echo.textContent) fill(echo, text || null);
  }

  /** Show a number, or nothing for null. */
  function write(value) {
    input.value = value == null ? "" : spelt(value);
    refresh();
  }

  input.addEventListener("input", refresh);
  refresh();
  return { element, input, read, peek, write, refresh };
}
