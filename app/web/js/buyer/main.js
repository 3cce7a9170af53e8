// The buyer's console: which page each address shows.

import { h } from "../shared/dom.js";
import { followAddress } from "../shared/pages.js";
import { showAuction } from "./auction.js";
import { showComposer } from "./composer.js";
import { showHistory } from "./history.js";
import { showRound } from "./round.js";

const PAGES = [
  [/^\/?$/, (main) => showComposer(main, "auction")],
  [/^\/rounds\/new$/, (main) => showComposer(main, "round")],
  [/^\/rounds\/([\w-]+)$/, showRound],
  [/^\/auctions\/([\w-]+)$/, showAuction],
  [/^\/history$/, showHistory],
];

function show(main, signal) {
  const path = location.hash.slice(1) || "/";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${path}` ? "page" : null;
  }
  for (const [pattern, page] of PAGES) {
    const match = pattern.exec(path);
    if (match) return page(main, signal, match[1]);
  }
  throw new Error("There is no page at this address.");
}

followAddress(show, h("p", {}, h("a", { href: "#/history" }, "See your auctions and rounds")));

// A file dropped beside its target would replace the page, and all that was typed into it.
for (const type of ["dragover", "drop"]) {
  window.addEventListener(
    type,
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
}
