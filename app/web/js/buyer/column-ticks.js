// A checkbox for each of a file's columns.

import { fill, h, id } from "../shared/dom.js";
import { hint, tickBox } from "../shared/widgets.js";

export class ColumnTicks {
  #boxes = h("div", { class: "ticks" });
  #places = [];
  #ticked = new Set();

  constructor(legend, advice) {
    this.element = h("fieldset", {}, h("legend", {}, legend), advice && hint(advice), this.#boxes);
  }

  /** The ticked columns, such as "#2". They may be set before any have been offered. */
  get value() {
    return [...this.#ticked];
  }

  set value(columns) {
    this.#ticked = new Set(columns);
    this.#draw();
  }

  /** Show the columns, from [value, label] pairs. */
  offer(places) {
    // Building them anew would take the keyboard's focus from the one just ticked.
    if (JSON.stringify(places) === JSON.stringify(this.#places)) return;
    this.#places = places;
    this.#draw();
  }

  #draw() {
    const box = ([value, label]) =>
      tickBox(id(label), {
        checked: this.#ticked.has(value),
        onchange: ({ target }) => this.#ticked[target.checked ? "add" : "delete"](value),
      });
    fill(this.#boxes, this.#places.map(box));
  }
}
