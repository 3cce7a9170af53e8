// The small pieces that every page is made of.

import { fill, focusInPlaceOf, h, uniqueId } from "./dom.js";
import { time } from "./format.js";

const STATUSES = {
  open: ["Open for bids", "good"],
  queued: ["Queued", "busy"],
  running: ["Running", "busy"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", ""],
};

export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const statusName = (status) => STATUSES[status][0];
export const statusBadge = (status) => badge(...(STATUSES[status] ?? [status]));
export const notice = (tone, ...text) => h("p", { class: `notice ${tone}` }, ...text);
export const hint = (...text) => h("p", { class: "hint" }, ...text);
export const row = (...children) => h("div", { class: "row" }, ...children);
export const stack = (...children) => h("div", { class: "stack" }, ...children);
export const columns = (...children) => h("div", { class: "columns" }, ...children);
export const fields = (...children) => h("div", { class: "fields" }, ...children);
export const when = (iso) => h("time", { datetime: iso }, time(iso));

/** A part that opens when asked, or when one of its fields keeps a form from being sent. */
export function fold(title, ...body) {
  const element = h("details", {}, h("summary", {}, title), ...body);
  element.addEventListener("invalid", () => (element.open = true), { capture: true });
  return element;
}

export function pageHead(title, { status, lead, actions = [] } = {}) {
  const heading = row(h("h1", {}, title), status && statusBadge(status));
  return h(
    "div",
    { class: "page-head" },
    h("div", {}, heading, lead && h("p", {}, lead)),
    row(actions),
  );
}

/** A titled panel. `title` is its text, or that followed by controls to show beside it. */
export function card(title, ...body) {
  const [text, ...controls] = [title].flat();
  const heading = h("h2", { id: uniqueId() }, text);
  const head = h("div", { class: "row spread" }, heading, controls.length > 0 && row(controls));
  return h("section", { class: "card", "aria-labelledby": heading.id }, head, ...body);
}

/** Headline numbers, from [label, value, remark]. */
export function figures(...entries) {
  const figure = ([label, value, remark]) =>
    h(
      "div",
      {},
      h("dt", {}, label),
      h("dd", { class: "value" }, value),
      h("dd", { class: "hint" }, remark),
    );
  return h("dl", { class: "figures" }, entries.map(figure));
}

export function field(label, control, advice) {
  control.id ||= uniqueId();
  const help = advice && h("p", { class: "hint", id: uniqueId() }, advice);
  if (help) control.setAttribute("aria-describedby", help.id);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, help);
}

/** A menu, from [value, label] pairs. */
export const menu = (choices) =>
  h(
    "select",
    {},
    choices.map(([value, label]) => h("option", { value }, label)),
  );

/** Values that an input offers, if its `list` is this element's id. */
export const suggestions = (values) =>
  h(
    "datalist",
    { id: uniqueId() },
    values.map((value) => h("option", { value })),
  );

export const errorBox = () => h("p", { class: "notice error", role: "alert" });

/** Run `action` for a button, one at a time, and show its failure in `errors`. */
export async function attempt(control, errors, action) {
  // Unlike `disabled`, this leaves the keyboard's focus where it is.
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  fill(errors);
  try {
    await action();
  } catch (error) {
    if (error.name === "AbortError") return;
    fill(errors, error.message).scrollIntoView({ block: "nearest" });
  } finally {
    control.ariaDisabled = null;
  }
}

export const button = (label, style, onclick) =>
  h("button", { type: "button", class: style, onclick }, label);

export function actionButton(label, style, errors, action) {
  const control = button(label, style, () => attempt(control, errors, action));
  return control;
}

/** A button that has a file chosen, and the hidden input that does it. */
export function filePicker(label, onfile) {
  const picker = h("input", { type: "file", hidden: true });
  picker.addEventListener("change", () => {
    if (picker.files.length > 0) onfile(picker.files[0]);
    picker.value = "";
  });
  return [button(label, "quiet small", () => picker.click()), picker];
}

/** A checkbox inside its label. */
export const tickBox = (label, attributes) =>
  h("label", { class: "tick" }, h("input", { type: "checkbox", ...attributes }), label);

/**
 * Ask in a modal dialog. Resolves to whether the user agreed. If there is an `action`, agreeing
 * runs it, and its failure is shown in the dialog, which stays open.
 */
export function ask(title, body, agree, { style = "primary", action } = {}) {
  const heading = h("h2", { id: uniqueId() }, title);
  const dialog = h("dialog", { "aria-labelledby": heading.id });
  const errors = errorBox();
  const yes = h("button", { class: style }, agree);
  const choices = row(
    button("Not now", "quiet", () => dialog.close()),
    yes,
  );

  function onsubmit(event) {
    event.preventDefault();
    attempt(yes, errors, async () => {
      await action?.();
      dialog.close("agreed");
    });
  }

  const form = h("form", { class: "stack", onsubmit }, heading, body, errors, choices);
  const opener = document.activeElement;
  document.body.append(fill(dialog, form));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (!opener.isConnected) focusInPlaceOf(opener, document.querySelector("main"));
      resolve(dialog.returnValue === "agreed");
    });
  });
}
