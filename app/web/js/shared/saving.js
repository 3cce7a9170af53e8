// Hands things to the user: as files, and through the clipboard.

import { fill, h } from "./dom.js";
import { button, row } from "./widgets.js";

// As in app/service/exports/formats.py, which says why.
const FORMULA_START =
  /(?:^|(?<=[;\t\r\n]))(?=[ "\xa0]*[-+=@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])/g;
const CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)/g;

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const downloadJson = (name, value) =>
  download(name, new Blob([JSON.stringify(value, null, 2)], { type: "application/json" }));

/** Save an answer's bytes as they came. Parsing a record would round integers above 2^53. */
export const downloadAnswer = async (name, answer) => download(name, await (await answer).blob());

function escaped(control) {
  const code = control.charCodeAt(0).toString(16);
  return code.length <= 2 ? `\\x${code.padStart(2, "0")}` : `\\u${code}`;
}

/** Save rows of text, so that no cell becomes a formula or steers a terminal. */
export function downloadCsv(name, rows) {
  const cell = (text) =>
    `"${text.replace(CONTROL, escaped).replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
  const lines = rows.map((cells) => `${cells.map(cell).join(",")}\r\n`);
  download(name, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
}

/** A text to copy, with its button. A `minor` text is left out on narrow screens. */
export function copyable(label, value, style = "") {
  const text = h("input", {
    class: style,
    readonly: true,
    value,
    "aria-label": label,
    onfocus: () => text.select(),
  });
  const copy = button("Copy", "quiet small", async () => {
    try {
      await navigator.clipboard.writeText(value);
      fill(copy, "Copied");
      setTimeout(() => fill(copy, "Copy"), 2000);
    } catch {
      // There is no clipboard over plain HTTP: leave the text selected, ready to copy by hand.
      text.classList.remove("minor");
      text.focus();
    }
  });
  return Object.assign(row(text, copy), { className: "row copyable" });
}
