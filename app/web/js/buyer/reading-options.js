// A file's first rows, with pickers for its sheet and columns and for whatever else it leaves open.
// The service's messages name these controls by their labels.

import { fill, h, id } from "../shared/dom.js";
import { table } from "../shared/table.js";
import { field, fold, menu, stack, tickBox } from "../shared/widgets.js";
import { ColumnTicks } from "./column-ticks.js";

const NUMBERED = "numbered";
const PICKERS = {
  jobs: {
    id_column: ["Column of ids", "id"],
    value_column: ["Column of sizes", "size"],
    category_column: ["Column of categories", "category"],
    reserve_column: ["Column of reserves", "reserve"],
    quantity_column: ["Column of quantities", "quantity"],
  },
  bids: {
    id_column: ["Column of bidders", "bidder"],
    value_column: ["Column of costs", "cost"],
    capacity_column: ["Column of capacities", "capacity"],
    speed_column: ["Column of speeds", "speed"],
    category_column: ["Column of categories", "category"],
    fee_column: ["Column of fixed fees", "fixed_fee"],
    minimum_column: ["Column of minimum charges", "minimum_charge"],
  },
};
const SKIPS = {
  jobs: ["skip_unsized", "Leave out rows without a size"],
  bids: ["skip_unmatched", "Leave out prices that match no job"],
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
  #ticks;
  #skip;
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
    this.#ticks = Object.entries({
      ...(kind === "jobs" && {
        keep_columns: new ColumnTicks("Columns to keep", "Bidders see these."),
      }),
      ignore_columns: new ColumnTicks("Columns to ignore"),
    });
    const skip = tickBox(SKIPS[kind][1]);
    this.#skip = skip.firstChild;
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
      this.#ticks.map(([, ticks]) => ticks.element),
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
        skip,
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
    return { ...hints, ...this.#ticked() };
  }

  /** Give a column to one of the pickers, or tick it in one of the lists. */
  choose(hint, column) {
    const { choices } = this;
    const isList = Array.isArray(choices[hint]);
    this.choices = { ...choices, [hint]: isList ? [...choices[hint], column] : column };
    this.#skip.dispatchEvent(new Event("change", { bubbles: true }));
  }

  /** What has been chosen, for the form's draft. It may be set before any preview has come. */
  get choices() {
    const values = this.#controls().map(([name, { value }]) => [name, value]);
    return { ...Object.fromEntries(values), ...this.#ticked() };
  }

  set choices(values) {
    for (const [name, control] of this.#controls()) {
      const value = values[name] ?? "";
      control.value = value;
      if (control.value !== value) control.append(h("option", { value, selected: true }, value));
    }
    for (const [name, ticks] of this.#ticks) ticks.value = values[name] ?? [];
    this.#skip.checked = values[SKIPS[this.#kind][0]] ?? false;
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
    this.#skip.checked = false;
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
    for (const [, ticks] of this.#ticks) ticks.offer(places);
    const columns = places.map(([, label], at) => ({
      title: [
        id(label),
        reading && h("span", { class: roleOf(at) ? "role used" : "role" }, roleOf(at) ?? "ignored"),
      ],
      cell: (cells) => id(cells[at]),
    }));
    fill(this.#grid, table(`The first rows of the ${this.#kind}`, columns, rows));
  }

  #ticked() {
    const lists = this.#ticks.map(([name, { value }]) => [name, value]);
    return { ...Object.fromEntries(lists), [SKIPS[this.#kind][0]]: this.#skip.checked };
  }

  #clearColumns() {
    for (const { control } of this.#pickers) control.value = "";
    for (const [, ticks] of this.#ticks) ticks.value = [];
  }
}
