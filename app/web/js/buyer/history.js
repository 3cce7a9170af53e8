// The buyer's rounds and auctions, newest first.

import { fill, h, id } from "../shared/dom.js";
import { setTitle } from "../shared/pages.js";
import { minor, numberColumn, table } from "../shared/table.js";
import {
  actionButton,
  card,
  errorBox,
  pageHead,
  row,
  stack,
  statusBadge,
  when,
} from "../shared/widgets.js";
import { call } from "./service.js";

const SHARED_COLUMNS = [
  { title: "Status", cell: (item) => statusBadge(item.status) },
  minor(numberColumn("Jobs", (item) => item.job_count)),
  minor(numberColumn("Bidders", (item) => item.bidder_count)),
  { title: "Created", numeric: true, cell: (item) => when(item.created_at) },
];

const LISTS = [
  {
    title: "Sealed rounds",
    noun: "Round",
    path: "rounds",
    start: h("a", { href: "#/rounds/new" }, "Open one"),
  },
  {
    title: "Auctions",
    noun: "Auction",
    path: "auctions",
    start: h("a", { href: "#/" }, "Run one"),
  },
];

async function listCard({ title, noun, path, start }, signal) {
  const link = (item) =>
    h("a", { href: `#/${path}/${item.id}` }, id(item.title ?? `${noun} ${item.id.slice(-6)}`));
  const items = [];
  const sheet = stack();
  const errors = errorBox();
  const more = row(actionButton("Show older", "quiet small", errors, load));
  let cursor = null;

  async function load() {
    const page = await call(
      "GET",
      `${path}?${new URLSearchParams({ limit: 15, ...(cursor && { cursor }) })}`,
      { signal },
    );
    items.push(...page.items);
    cursor = page.next_cursor;
    more.hidden = !cursor;
    const none = h("p", { class: "empty" }, `No ${title.toLowerCase()} yet. `, start, ".");
    fill(
      sheet,
      items.length > 0
        ? table(title, [{ title: noun, cell: link }, ...SHARED_COLUMNS], items)
        : none,
    );
  }

  await load();
  return card(title, sheet, errors, more);
}

export async function showHistory(main, signal) {
  const cards = await Promise.all(LISTS.map((list) => listCard(list, signal)));
  setTitle("History");
  fill(main, pageHead("History", { lead: "Your rounds and auctions, newest first." }), cards);
}
