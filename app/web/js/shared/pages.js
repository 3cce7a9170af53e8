// Shows the page that the address's fragment names, and stops the one before it.

import { fill, h } from "./dom.js";
import { notice, pageHead } from "./widgets.js";

/** Call `show(main, signal)` now and at each change of fragment. `signal` aborts on leaving. */
export function followAddress(show, wayOut = null) {
  const main = document.querySelector("main");
  let leaving = null;

  async function visit() {
    if (leaving) {
      leaving.abort();
      main.focus();
      window.scrollTo(0, 0);
    }
    leaving = new AbortController();
    const { signal } = leaving;
    fill(main, h("p", { class: "empty" }, "Loading…"));
    try {
      await show(main, signal);
    } catch (error) {
      if (signal.aborted) return;
      fill(main, pageHead("This page cannot be shown"), notice("error", error.message), wayOut);
    }
  }

  window.addEventListener("hashchange", visit);
  visit();
}

export function setTitle(title) {
  document.title = `${title} · Truespan`;
}
