// A panel that takes jobs or bids, typed, pasted or as a file, and has the service read them.

import { fill, h, id } from "../shared/dom.js";
import { pagedTable } from "../shared/table.js";
import { button, card, errorBox, filePicker, notice, stack } from "../shared/widgets.js";
import { keepFile, keptFile } from "./kept-file.js";
import { columnOffers, COLUMNS_OF } from "./read-tables.js";
import { ReadingOptions } from "./reading-options.js";
import { previewFile, readFile } from "./upload.js";

// Browsers lay out a text area whole, and stall on much more than this.
const LONGEST_TEXT = 50_000;
const TYPING_PAUSE_MS = 600;

const KINDS = {
  jobs: {
    title: "Jobs",
    placeholder: "id,category,size\nmanual,German,6000\nlabel,French,1000",
    advice:
      "A row for each job, with its size and any category. Paste rows, or drop a CSV, TSV, xlsx, JSON or JUnit XML file here.",
  },
  bids: {
    title: "Bids",
    placeholder: "bidder,German,French\nnorth,0.10,\nsouth,0.12,0.11",
    advice:
      "A row for each bidder, with one cost per unit or a price for each category, and any speed, capacity or fee.",
  },
};

export class Source {
  /** What the service has read, or null. It stays while `isReading`, so that the form keeps still. */
  table = null;
  isReading = false;
  #kind;
  #form;
  #formHints = null;
  #file = null;
  #reading = null;
  #outcome = null;
  #previewed = null;
  #timer;
  #text;
  #hints;
  #remove = button("Remove", "quiet small", () => this.#startAgain());
  #preview = stack();
  #summary = h("p", { class: "hint", role: "status", tabindex: -1 });
  #errors = errorBox();

  /** The `form` gives further `hints()` for the reader, and `onread()` tells it of each outcome. */
  constructor(kind, form) {
    const { title, placeholder } = KINDS[kind];
    this.#kind = kind;
    this.#form = form;
    this.#hints = new ReadingOptions(kind, () => this.#changed(0));
    this.#hints.element.addEventListener("toggle", () => this.#showFirstRows());
    this.#text = h("textarea", {
      rows: 8,
      placeholder,
      spellcheck: "false",
      autocapitalize: "off",
      "aria-label": title,
    });
    this.#text.addEventListener("input", () => this.#changed(TYPING_PAUSE_MS));
    this.#text.addEventListener("paste", (event) => this.#paste(event));
    const upload = filePicker(`Upload ${kind}`, (file) => this.#use(file));
    this.element = card(
      [title, this.#remove, ...upload],
      this.#text,
      this.#summary,
      this.#preview,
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

  /** Read the contents again if the form now gives other hints. */
  reconsider() {
    if (this.#formHints !== null && this.#formHints !== JSON.stringify(this.#form.hints()))
      this.#changed(TYPING_PAUSE_MS);
  }

  /** Resolves to `table`, once it has been read. */
  async read() {
    clearTimeout(this.#timer);
    if (this.#isEmpty()) {
      this.#text.focus();
      throw new Error(
        `Add some ${this.#kind} first: paste them, upload a file or load an example.`,
      );
    }
    const reading = (this.#reading ??= this.#read());
    try {
      const table = await reading;
      if (reading !== this.#reading) return this.read();
      if (table !== this.table) this.#report(table.reading.summary, { table });
      return table;
    } catch (error) {
      if (reading === this.#reading) {
        this.#reading = null;
        this.#report("", { error: error.message });
      }
      throw error;
    }
  }

  /** Opens the reading options, and says how to do without the column that gave a field. */
  howToIgnore(field) {
    const column = this.table.reading.columns.find((each) => each.field === field);
    if (!column) return `remove them from the ${this.#kind}`;
    this.#hints.element.open = true;
    const name = column.header || `Column ${column.position}`;
    return `under the ${this.#kind}, tick "${name}" in "Columns to ignore"`;
  }

  async #read() {
    this.#formHints = JSON.stringify(this.#form.hints());
    return readFile(this.#kind, this.#contents(), this.#allHints());
  }

  #allHints() {
    return { ...this.#form.hints(), ...this.#hints.read() };
  }

  #useColumn(hint, column) {
    this.#hints.choose(hint, column);
    this.#summary.focus();
  }

  #contents() {
    return this.#file ?? new File([this.#text.value], `pasted ${this.#kind}`);
  }

  #isEmpty() {
    return !this.#file && !this.#text.value.trim();
  }

  #report(summary, { table = null, error } = {}) {
    const { [this.#kind]: rows, notes = [], reading: read } = table ?? {};
    this.isReading = !table && !error && !this.#isEmpty();
    if (!this.isReading) this.table = table;
    fill(
      this.#summary,
      this.#file && [h("strong", {}, id(this.#file.name)), summary && ": "],
      summary,
    );
    const preview =
      this.#file &&
      rows &&
      pagedTable(KINDS[this.#kind].title, COLUMNS_OF[this.#kind](rows), rows, { pageSize: 5 });
    fill(
      this.#preview,
      preview,
      notes.map((note) => notice("warn", note)),
      read && this.#kind === "jobs" && columnOffers(table, (...use) => this.#useColumn(...use)),
    );
    fill(this.#errors, error);
    this.#text.ariaInvalid = error ? "true" : null;
    this.#hints.element.hidden = this.#isEmpty();
    if ([error, ...notes].some((message) => message?.includes('" below')))
      this.#hints.element.open = true;
    if (!read && !error) this.#outcome = null;
    else if (!read || read !== this.#outcome?.read) this.#outcome = { read };
    this.#showFirstRows();
    if (table || error) this.#form.onread();
  }

  /** Fetch the preview only while it can be seen, since it sends the file once more. */
  async #showFirstRows() {
    const outcome = this.#outcome;
    if (!outcome || outcome === this.#previewed || !this.#hints.element.open) return;
    this.#previewed = outcome;
    try {
      const preview = await previewFile(this.#kind, this.#contents(), this.#allHints());
      if (outcome === this.#outcome) this.#hints.show(preview, outcome.read);
    } catch {
      // A hint that is not valid has been shown as the reading's error.
    }
  }

  #changed(pause) {
    clearTimeout(this.#timer);
    this.#reading = this.#formHints = null;
    this.#report(this.#isEmpty() ? KINDS[this.#kind].advice : "Reading…");
    // read() has shown any failure by the time that it throws.
    if (!this.#isEmpty()) this.#timer = setTimeout(() => this.read().catch(() => {}), pause);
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
