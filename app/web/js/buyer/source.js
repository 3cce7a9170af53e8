// A panel that takes jobs or bids, typed, pasted or as a file, and has the service read them.

import { fill, h, id } from "../shared/dom.js";
import { costOf, count, number } from "../shared/format.js";
import { idColumn, JOB_COLUMNS, numberColumn, pagedTable } from "../shared/table.js";
import { button, card, errorBox, notice, stack } from "../shared/widgets.js";
import { hintFields, readFile } from "./upload.js";

// Browsers lay out a text area whole, and stall on much more than this.
const LONGEST_TEXT = 50_000;
const TYPING_PAUSE_MS = 600;

const KINDS = {
  jobs: {
    title: "Jobs",
    placeholder: "id,size\nrender,7\nencode,2.5",
    advice: "Paste rows, or drop a CSV, TSV, xlsx or JSON file here.",
    columns: JOB_COLUMNS,
    headers: ["ids", "sizes"],
    sumUp: (jobs) =>
      `${count(jobs.length, "job")} of total size ${number(jobs.reduce((sum, job) => sum + job.size, 0))}`,
  },
  bids: {
    title: "Bids",
    placeholder: "bidder,cost\nnorth,2\nsouth,3",
    advice: "One row per bidder, with its cost per unit of work or its speed.",
    columns: [idColumn("Bidder", (bid) => bid.bidder), numberColumn("Cost", costOf)],
    headers: ["bidders", "costs"],
    sumUp: (bids) => count(bids.length, "bid"),
  },
};

export class Source {
  #kind;
  #file = null;
  #reading = null;
  #timer;
  #text;
  #hints;
  #remove = button("Remove", "quiet small", () => this.#startAgain());
  #preview = stack();
  #summary = h("p", { class: "hint", role: "status" });
  #errors = errorBox();

  constructor(kind) {
    const { title, placeholder, headers } = KINDS[kind];
    this.#kind = kind;
    this.#hints = hintFields(headers, () => this.#changed(0));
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
      this.#preview,
      this.#summary,
      this.#errors,
      this.#hints.element,
    );
    for (const type of ["dragover", "dragleave", "drop"])
      this.element.addEventListener(type, (event) => this.#drag(event));
    this.#use(null);
  }

  /** Replace the contents. */
  set(text, name = `pasted ${this.#kind}`) {
    const long = text.length > LONGEST_TEXT;
    this.#text.value = long ? "" : text;
    this.#use(long ? new File([text], name) : null);
  }

  /** The rows, shaped as the API takes them. */
  async rows() {
    clearTimeout(this.#timer);
    if (this.#isEmpty()) {
      this.#text.focus();
      throw new Error(
        `Add some ${this.#kind} first: paste them, upload a file or load an example.`,
      );
    }
    const file = this.#file ?? new File([this.#text.value], `pasted ${this.#kind}`);
    const reading = (this.#reading ??= readFile(this.#kind, file, this.#hints.read()));
    try {
      const { [this.#kind]: rows, notes } = await reading;
      if (reading === this.#reading) this.#report(KINDS[this.#kind].sumUp(rows), { rows, notes });
      return rows;
    } catch (error) {
      if (reading === this.#reading) {
        this.#reading = null;
        this.#report("", { error: error.message });
      }
      throw error;
    }
  }

  #isEmpty() {
    return !this.#file && !this.#text.value.trim();
  }

  #report(summary, { rows, notes = [], error } = {}) {
    const { title, columns } = KINDS[this.#kind];
    fill(
      this.#summary,
      this.#file && [h("strong", {}, id(this.#file.name)), summary && ": "],
      summary,
    );
    const preview = this.#file && rows && pagedTable(title, columns, rows, { pageSize: 5 });
    fill(
      this.#preview,
      preview,
      notes.map((note) => notice("warn", note)),
    );
    fill(this.#errors, error);
    this.#text.ariaInvalid = error ? "true" : null;
    if (error || notes.length > 0) this.#hints.element.hidden = false;
  }

  #changed(pause) {
    clearTimeout(this.#timer);
    this.#reading = null;
    this.#report(this.#isEmpty() ? KINDS[this.#kind].advice : "Reading…");
    // rows() has shown any failure by the time that it throws.
    if (!this.#isEmpty()) this.#timer = setTimeout(() => this.rows().catch(() => {}), pause);
  }

  #use(file) {
    this.#file = file;
    this.#hints.clear();
    this.#hints.element.hidden = !file;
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
}
