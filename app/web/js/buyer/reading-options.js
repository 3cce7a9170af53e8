// A file's first rows, with pickers for its sheet and columns and for whatever else it leaves open.
// The service's messages name these controls by their labels.

import { fill, h, id } from "../shared/dom.js";
import { table } from "../shared/table.js";
import { field, fold, menu, stack } from "../shared/widgets.js";

const NUMBERED = "numbered";
const PICKERS = {
  jobs: { id_column: ["Column of ids", "id"], value_column: ["Column of sizes", "size"] },
  bids: {
    id_column: ["Column of bidders", "bidder"],
    value_column: ["Column of costs", "cost"],
    capacity_column: ["Column of capacities", "capacity"],
    speed_column: ["Column of speeds", "speed"],
  },
};

const choice = (...choices) => menu([["", "Automatic"], ...choices]);
const words = (...values) =>
  values.map((value) => [value, value[0].toUpperCase() + value.slice(1)]);
const text = (attributes) =>
  h("input", { placeholder: "Automatic", autocapitalize: "off", ...attributes });

/** Replace a menu's choices, keeping the chosen one. */
function offer(control, automatic, choices) {
  const chosen = control.value;
  const options = [["", automatic ? `Automatic: ${automatic}` : "Automatic"], ...choices];
  fill(
    control,
    options.map(([value, label]) => h("option", { value }, label)),
  );
  control.value = options.some(([value]) => value === chosen) ? chosen : "";
}

function otherControls(kind) {
  return {
    duration_unit: ["Count durations in", choice(...words("seconds", "minutes", "hours"))],
    ...(kind === "jobs" && {
      quantity: ["Quantities", choice(...words("split", "multiply", "ignore"))],
    }),
    totals: ["Rows that look like totals", choice(...words("keep", "drop"))],
    skip_rows: ["Rows to skip", text({ inputmode: "numeric" })],
    last_row: ["Last row to read", text({ inputmode: "numeric" })],
    decimal: ["Decimal mark", choice([".", "Point"], [",", "Comma"])],
    delimiter: [
      "Delimiter",
      choice(
        [",", "Comma"],
        [";", "Semicolon"],
        ["\t", "Tab"],
        ["|", "Bar"],
        [":", "Colon"],
        [" ", "Space"],
      ),
    ],
    encoding: ["Encoding", text()],
  };
}

export class ReadingOptions {
  #kind;
  #sheet = choice();
  #sheetField = field("Sheet", this.#sheet);
  #pickers;
  #others;
  #ignored = h("div", { class: "ticks" });
  #grid = h("div", { class: "file-preview" });
  #columns;

  constructor(kind, onchange) {
    this.#kind = kind;
    this.#pickers = Object.entries(PICKERS[kind]).map(([name, [label, role]]) => ({
      name,
      label,
      role,
      control: choice(),
    }));
    this.#others = Object.entries(otherControls(kind));
    // Columns are chosen by their place, which means nothing in another sheet or split.
    for (const control of [this.#sheet, Object.fromEntries(this.#others).delimiter[1]])
      control.addEventListener("change", () => this.#clearColumns());
    this.#columns = stack(
      this.#grid,
      h(
        "div",
        { class: "fields" },
        this.#pickers.map(({ label, control }) => field(label, control)),
      ),
      h("fieldset", {}, h("legend", {}, "Columns to ignore"), this.#ignored),
    );
    const others = this.#others.map(([, [label, control]]) => field(label, control));
    this.element = fold(
      "Sheet, columns and reading options",
      h(
        "div",
        { class: "stack reading-options", onchange },
        this.#sheetField,
        this.#columns,
        h("div", { class: "fields" }, others),
      ),
    );
    this.clear();
  }

  /** The hints, as the API takes them. */
  read() {
    const hints = Object.fromEntries(
      this.#controls()
        .map(([name, { value }]) => [name, value])
        .filter(([, value]) => value),
    );
    if (hints.id_column === NUMBERED) Object.assign(hints, { id_column: null, number_rows: true });
    for (const [name, [label, control]] of this.#others) {
      if (control.inputMode !== "numeric" || !hints[name]) continue;
      if (!/^\s*[0-9]{1,7}\s*$/.test(hints[name]))
        throw new Error(`"${label}" below must be a whole number, such as 2.`);
      hints[name] = Number(hints[name]);
    }
    return { ...hints, ignore_columns: this.#ticked() };
  }

  /** What has been chosen, for the form's draft. It may be set before any preview has come. */
  get choices() {
    const values = this.#controls().map(([name, { value }]) => [name, value]);
    return { ...Object.fromEntries(values), ticked: this.#ticked() };
  }

  set choices({ ticked = [], ...values }) {
    for (const [name, control] of this.#controls()) {
      const value = values[name] ?? "";
      control.value = value;
      if (control.value !== value) control.append(h("option", { value, selected: true }, value));
    }
    delete this.#ignored.dataset.labels;
    fill(
      this.#ignored,
      ticked.map((value) => h("input", { type: "checkbox", value, checked: true })),
    );
  }

  #controls() {
    return [
      ["sheet", this.#sheet],
      ...this.#pickers.map(({ name, control }) => [name, control]),
      ...this.#others.map(([name, [, control]]) => [name, control]),
    ];
  }

  clear() {
    this.#sheet.value = "";
    for (const [, [, control]] of this.#others) control.value = "";
    this.#clearColumns();
    this.show(null);
  }

  /** Show a preview, and what became of its columns if the file was read. */
  show(preview, reading) {
    const { sheets = [], sheet, header = [], rows = [] } = preview ?? {};
    offer(
      this.#sheet,
      !this.#sheet.value && sheet,
      sheets.map((name) => [name, name]),
    );
    this.#sheetField.hidden = sheets.length < 2;
    this.#columns.hidden = header.length === 0;

    const places = header.map((name, at) => [`#${at + 1}`, name || `Column ${at + 1}`]);
    const roleOf = (at) => reading?.columns.find(({ position }) => position === at + 1)?.field;
    for (const { name, role, control } of this.#pickers) {
      const found = places.filter((_, at) => roleOf(at) === role).map(([, label]) => label);
      const numbers = name === "id_column" && this.#kind === "jobs";
      offer(control, !control.value && found.join(" and "), [
        ...places,
        ...(numbers ? [[NUMBERED, "Number the rows"]] : []),
      ]);
    }
    this.#offerTicks(places);
    const columns = places.map(([, label], at) => ({
      title: [
        id(label),
        reading && h("span", { class: roleOf(at) ? "role used" : "role" }, roleOf(at) ?? "ignored"),
      ],
      cell: (cells) => id(cells[at]),
    }));
    fill(this.#grid, table(`The first rows of the ${this.#kind}`, columns, rows));
  }

  #offerTicks(places) {
    const labels = JSON.stringify(places);
    // Building them anew would take the keyboard's focus from the one just ticked.
    if (this.#ignored.dataset.labels === labels) return;
    this.#ignored.dataset.labels = labels;
    const ticked = this.#ticked();
    const tick = ([value, label]) =>
      h(
        "label",
        {},
        h("input", { type: "checkbox", value, checked: ticked.includes(value) }),
        id(label),
      );
    fill(this.#ignored, places.map(tick));
  }

  #ticked() {
    return [...this.#ignored.querySelectorAll(":checked")].map(({ value }) => value);
  }

  #clearColumns() {
    for (const { control } of this.#pickers) control.value = "";
    for (const tick of this.#ignored.querySelectorAll("input")) tick.checked = false;
  }
}
