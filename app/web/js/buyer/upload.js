// Has the service read a file, with the same readers and hints as the command line.

import { h } from "../shared/dom.js";
import { field, fold, hint, menu } from "../shared/widgets.js";
import { call } from "./service.js";

function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be opened; choose it again.`));
    reader.readAsDataURL(file);
  });
}

/** Resolves to {notes} and either {jobs} or {bids}. */
export async function readFile(kind, file, hints) {
  const json = { name: file.name, content: await base64Of(file), ...hints };
  return call("POST", `tables/${kind}`, { json });
}

/** Fields for what a file may leave open, under the given names of its two columns. */
export function hintFields([idName, valueName], onchange) {
  const text = () => h("input", { placeholder: "Automatic", autocapitalize: "off" });
  const choice = (...choices) => menu([["", "Automatic"], ...choices]);
  const controls = {
    id_column: [`Header of the ${idName}`, text()],
    value_column: [`Header of the ${valueName}`, text()],
    decimal: ["Decimal mark", choice([".", "Point"], [",", "Comma"])],
    delimiter: [
      "Delimiter",
      choice([",", "Comma"], [";", "Semicolon"], ["\t", "Tab"], ["|", "Bar"], [" ", "Space"]),
    ],
    encoding: ["Encoding", text()],
    sheet: ["Sheet", text()],
  };
  const fields = Object.values(controls).map(([label, control]) => field(label, control));
  const chosen = () =>
    Object.entries(controls)
      .map(([name, [, control]]) => [name, control.value])
      .filter(([, value]) => value);
  return {
    element: fold(
      "Reading options",
      hint("Where a message names an option, such as --decimal, set it here."),
      h("div", { class: "fields", onchange }, fields),
    ),
    read: () => Object.fromEntries(chosen()),
    clear: () => Object.values(controls).forEach(([, control]) => (control.value = "")),
  };
}
