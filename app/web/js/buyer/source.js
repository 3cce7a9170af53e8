// A panel that takes jobs or bids, typed, pasted or as a file, and has the service read them.

import { fill, h, id } from "../shared/dom.js";
import { number, OBJECTIVES } from "../shared/format.js";
import { idColumn, JOB_COLUMNS, pagedTable } from "../shared/table.js";
import { button, card, errorBox, notice, stack } from "../shared/widgets.js";
import { keepFile, keptFile } from "./kept-file.js";
import { ReadingOptions } from "./reading-options.js";
import { previewFile, readFile } from "./upload.js";

// Browsers lay out a text area whole, and stall on much more than this.
const LONGEST_TEXT = 50_000;
const TYPING_PAUSE_MS = 600;

const KINDS = {
  jobs: {
    title: "Jobs",
    placeholder: "id,size\nrender,7\nencode,2.5",
    advice: "Paste rows, or drop a CSV, TSV, xlsx, JSON or JUnit XML file here.",
    columns: () => JOB_COLUMNS,
  },
  bids: {
    title: "Bids",
    placeholder: "bidder,cost\nnorth,2\nsouth,3",
    advice: "One row per bidder, with its cost per unit of work, and any speed or capacity.",
    columns: (bids) => [
      idColumn("Bidder", (bid) => bid.bidder),
      ...Object.entries({ cost: "Cost", speed: "Speed", capacity: "Capacity" })
        .filter(([name]) => bids.some((bid) => name in bid))
        .map(([name, title]) => ({
          title,
          numeric: true,
          cell: (bid) => (name in bid ? h("span", { title: bid[name] }, number(bid[name])) : ""),
        })),
    ],
  },
};

const hasBoth = (bid) => "cost" in bid && "speed" in bid;

const TIME_UNITS = {
  seconds: /\b(s|secs?|seconds?|sekunden?)\b/i,
  minutes: /\b(mins?|minute[ns]?)\b/i,
  hours: /\b(h|hrs?|hours?|std|stunden?|heures?|horas?)\b/i,
};

// What each panel has read, since the sizes and the costs must agree on their unit of time.
const readings = {};
const unitClash = notice("warn");

/** What is wrong with the units, if anything, and whether a choice under the jobs would mend it. */
function compareUnits(costs = readings.bids?.time_unit) {
  const sizes = readings.jobs?.time_unit;
  if (!sizes || !costs || sizes === costs) return {};
  const canMend = readings.jobs.has_durations && costs in TIME_UNITS;
  const remedy = canMend
    ? `Under the jobs, set "Count durations in" to "${costs[0].toUpperCase()}${costs.slice(1)}".`
    : "Nothing was converted, and payments are right only if both use one unit.";
  const clash = `The sizes are in ${sizes}, but the costs are per ${costs.slice(0, -1)}. ${remedy}`;
  return { clash, canMend };
}

/** Refuse durations that were counted in another unit than the one that bidders will price. */
export function requireWorkUnit(name = "") {
  const unit = Object.keys(TIME_UNITS).find((each) => TIME_UNITS[each].test(name));
  const { clash, canMend } = unit ? compareUnits(unit) : {};
  if (canMend) throw new Error(clash);
}

export class Source {
  #kind;
  #file = null;
  #reading = null;
  #outcome = null;
  #previewed = null;
  #timer;
  #text;
  #hints;
  #remove = button("Remove", "quiet small", () => this.#startAgain());
  #preview = stack();
  #summary = h("p", { class: "hint", role: "status" });
  #errors = errorBox();

  constructor(kind) {
    const { title, placeholder } = KINDS[kind];
    this.#kind = kind;
    this.#hints = new ReadingOptions(kind, () => this.#changed(0));
    this.#hints.element.addEventListener("toggle", () => this.#showFirstRows());
    this.#text = h("textarea", {
      rows: 11,
      placeholder,
      spellcheck: "false",
      autocapitalize: "off",
      "aria-label": title,
    });
    this.#text.addEventListener("input", () => this.#changed(TYPING_PAUSE_MS));
    this.#text.addEventListener("paste", (event) => this.#paste(event));
    const picker = h("input", { type: "file", hidden: true });
    picker.addEventListener("change", () => {
      this.#use(picker.files[0]);
      picker.value = "";
    });
    const upload = button(`Upload ${kind}`, "quiet small", () => picker.click());
    this.element = card(
      [title, this.#remove, upload],
      picker,
      this.#text,
      this.#summary,
      this.#preview,
      kind === "bids" && unitClash,
      this.#errors,
      this.#hints.element,
    );
    for (const type of ["dragover", "dragleave", "drop"])
      this.element.addEventListener(type, (event) => this.#drag(event));
    this.#show(null);
  }

  /** Replace the contents. */
  set(text, name = `pasted ${this.#kind}`) {
    const long = text.length > LONGEST_TEXT;
    this.#text.value = long ? "" : text;
    this.#use(long ? new File([text], name) : null);
  }

  /** The rows, shaped as the API takes them. Bids are checked against the kind of objective. */
  async rows(objective) {
    clearTimeout(this.#timer);
    if (this.#isEmpty()) {
      this.#text.focus();
      throw new Error(
        `Add some ${this.#kind} first: paste them, upload a file or load an example.`,
      );
    }
    const { rows, read } = await this.#shownReading();
    if (objective) {
      const { clash, canMend } = compareUnits();
      if (canMend) throw new Error(clash);
      if (objective !== "least_cost") this.#refuseLimits(rows, read);
    }
    return rows;
  }

  async #shownReading() {
    const reading = (this.#reading ??= this.#read());
    try {
      const { [this.#kind]: rows, notes, reading: read } = await reading;
      if (reading === this.#reading) this.#report(read.summary, { rows, notes, read });
      return { rows, read };
    } catch (error) {
      if (reading === this.#reading) {
        this.#reading = null;
        this.#report("", { error: error.message });
      }
      throw error;
    }
  }

  /** Another objective would give a bidder more work than it says it can do. */
  #refuseLimits(bids, { columns }) {
    const field = bids.some((bid) => "capacity" in bid)
      ? "capacity"
      : bids.some(hasBoth) && "speed";
    if (!field) return;
    const { header, position } = columns.find((column) => column.field === field);
    this.#hints.element.open = true;
    throw new Error(
      `The bids have a ${field}, which counts only under "${OBJECTIVES.least_cost.wish}". Choose that objective, or under the bids, tick "${header || `Column ${position}`}" in "Columns to ignore".`,
    );
  }

  async #read() {
    return readFile(this.#kind, this.#contents(), this.#hints.read());
  }

  #contents() {
    return this.#file ?? new File([this.#text.value], `pasted ${this.#kind}`);
  }

  #isEmpty() {
    return !this.#file && !this.#text.value.trim();
  }

  #report(summary, { rows, notes = [], read, error } = {}) {
    const { title, columns } = KINDS[this.#kind];
    fill(
      this.#summary,
      this.#file && [h("strong", {}, id(this.#file.name)), summary && ": "],
      summary,
    );
    const preview = this.#file && rows && pagedTable(title, columns(rows), rows, { pageSize: 5 });
    fill(
      this.#preview,
      preview,
      notes.map((note) => notice("warn", note)),
    );
    fill(this.#errors, error);
    readings[this.#kind] = read;
    fill(unitClash, compareUnits().clash);
    this.#text.ariaInvalid = error ? "true" : null;
    this.#hints.element.hidden = this.#isEmpty();
    if ([error, ...notes].some((message) => message?.includes('" below')))
      this.#hints.element.open = true;
    if (!read && !error) this.#outcome = null;
    else if (!read || read !== this.#outcome?.read) this.#outcome = { read };
    this.#showFirstRows();
  }

  /** Fetch the preview only while it can be seen, since it sends the file once more. */
  async #showFirstRows() {
    const outcome = this.#outcome;
    if (!outcome || outcome === this.#previewed || !this.#hints.element.open) return;
    this.#previewed = outcome;
    try {
      const preview = await previewFile(this.#kind, this.#contents(), this.#hints.read());
      if (outcome === this.#outcome) this.#hints.show(preview, outcome.read);
    } catch {
      // A hint that is not valid has been shown as the reading's error.
    }
  }

  #changed(pause) {
    clearTimeout(this.#timer);
    this.#reading = null;
    this.#report(this.#isEmpty() ? KINDS[this.#kind].advice : "Reading…");
    // rows() has shown any failure by the time that it throws.
    if (!this.#isEmpty()) this.#timer = setTimeout(() => this.rows().catch(() => {}), pause);
  }

  #use(file) {
    this.#show(file);
    keepFile(this.#kind, file);
    this.element.dispatchEvent(new Event("change", { bubbles: true }));
  }

  #show(file) {
    this.#file = file;
    this.#hints.clear();
    this.#text.hidden = Boolean(file);
    this.#remove.hidden = !file;
    this.#changed(0);
  }

  #startAgain() {
    this.#use(null);
    this.#text.focus();
  }

  #paste(event) {
    const { value, selectionStart, selectionEnd } = this.#text;
    const text =
      value.slice(0, selectionStart) +
      event.clipboardData.getData("text") +
      value.slice(selectionEnd);
    if (text.length <= LONGEST_TEXT) return;
    event.preventDefault();
    this.set(text);
    this.#remove.focus();
  }

  #drag({ type, dataTransfer }) {
    this.element.classList.toggle("dropping", type === "dragover");
    if (type === "drop" && dataTransfer.files.length > 0) this.#use(dataTransfer.files[0]);
  }

  /** The contents, as the form's draft keeps them. A string may be assigned too. */
  get value() {
    return { text: this.#text.value, file: this.#file?.name, hints: this.#hints.choices };
  }

  set value(draft) {
    if (typeof draft === "string") return void this.set(draft);
    const file = draft.file ? (this.#file ?? keptFile(this.#kind)) : null;
    this.set(draft.text);
    if (file) this.#use(file);
    if (file || !draft.file) this.#hints.choices = draft.hints;
    else
      fill(this.#errors, id(draft.file), " was too large to keep through a reload; add it again.");
  }
}
