// Repeats a call until it has its answer, and says so while the service is away.

import { fill, h } from "./dom.js";

/** Call `step` until it returns true, ever less often. A passing failure is shown and retried. */
export async function poll(step, signal, longestPause = 1000) {
  const outage = h("p", { class: "notice warn floating", role: "alert" });
  try {
    for (let pause = 150; ; pause = Math.min(1.5 * pause, longestPause)) {
      try {
        if (await step()) return;
        outage.remove();
      } catch (error) {
        if (!error.passing) throw error;
        const text = `${error.message} This page keeps trying.`;
        if (!outage.isConnected) document.body.append(fill(outage, text));
      }
      await new Promise((resume) => setTimeout(resume, pause));
      signal.throwIfAborted();
    }
  } finally {
    outage.remove();
  }
}
