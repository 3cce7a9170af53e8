// What has been put into the form. It outlives a reload, and is not overwritten without a question.

import { h } from "../shared/dom.js";
import { tabStorage } from "../shared/storage.js";
import { ask } from "../shared/widgets.js";

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export class Draft {
  #controls;
  /** The values that are not the user's own: the defaults, or what was last loaded. */
  #given;
  #defaults;

  /** `controls` holds, by name, anything with a `value` that JSON can carry. */
  constructor(controls) {
    this.#controls = controls;
    this.#defaults = this.#values();
    this.#given = tabStorage.get("draft.given") ?? {};
    this.#write(tabStorage.get("draft") ?? {});
  }

  save() {
    tabStorage.set("draft", this.#values());
  }

  /** The values of an empty form. */
  get defaults() {
    return { ...this.#defaults };
  }

  /** Set some controls. Resolves to false if that would overwrite input that the user would keep. */
  async load(fresh, what) {
    const isOwn = ([name, value]) =>
      name in fresh &&
      ![this.#defaults, this.#given, fresh].some((known) => same(known[name], value));
    if (Object.entries(this.#values()).some(isOwn)) {
      const warning = h("p", {}, `Loading ${what} replaces some of what you have put in the form.`);
      if (!(await ask("Replace your input?", warning, "Replace it"))) return false;
    }
    this.#write(fresh);
    const written = Object.entries(this.#values()).filter(([name]) => name in fresh);
    this.#given = { ...this.#given, ...Object.fromEntries(written) };
    this.save();
    tabStorage.set("draft.given", this.#given);
    return true;
  }

  #values() {
    return Object.fromEntries(
      Object.entries(this.#controls).map(([name, { value }]) => [name, value]),
    );
  }

  #write(values) {
    for (const [name, control] of Object.entries(this.#controls)) {
      if (!(name in values)) continue;
      control.value = values[name];
      control.dispatchEvent?.(new Event("input", { bubbles: true }));
    }
  }
}
