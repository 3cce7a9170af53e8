// The buyer's rounds and auctions, newest first.

import { fill, h, id } from "../shared/dom.js";
import { number, OBJECTIVES } from "../shared/format.js";
import { setTitle } from "../shared/pages.js";
import { minor, numberColumn, table } from "../shared/table.js";
import { totalDue, unitsOf } from "../shared/units.js";
import {
  actionButton,
  card,
  errorBox,
  menu,
  pageHead,
  row,
  stack,
  statusBadge,
  statusName,
  when,
} from "../shared/widgets.js";
import { call } from "./service.js";

const PAGE_SIZE = 15;
const STATUS = { title: "Status", cell: (item) => statusBadge(item.status) };
const OBJECTIVE = minor({
  title: "Objective",
  cell: ({ objective }) => OBJECTIVES[objective]?.name ?? objective,
});
const JOBS = minor(numberColumn("Jobs", (item) => item.job_count));
const CREATED = minor({ title: "Created", numeric: true, cell: (item) => when(item.created_at) });
const TOTAL = {
  title: "Total",
  numeric: true,
  cell: (item) => totalDue(item) != null && unitsOf(item).payable(totalDue(item)),
};

const link = (path, noun, item) =>
  h("a", { href: `#/${path}` }, id(item.title ?? `${noun} ${path.slice(-6)}`));

function auctionLink(auction) {
  if (!auction.round_id) return link(`auctions/${auction.id}`, "Auction", auction);
  const mark = h("span", { class: "remark" }, "Sealed round");
  return [link(`rounds/${auction.round_id}`, "Round", auction), mark];
}

const LISTS = [
  {
    title: "Sealed rounds",
    path: "rounds",
    statuses: ["open", "running", "done", "failed", "cancelled"],
    start: h("a", { href: "#/rounds/new" }, "Open one"),
    columns: [
      { title: "Round", cell: (round) => link(`rounds/${round.id}`, "Round", round) },
      STATUS,
      JOBS,
      {
        title: "Bids",
        numeric: true,
        cell: (round) => `${number(round.bid_count)} of ${number(round.bidder_count)}`,
      },
      CREATED,
    ],
  },
  {
    title: "Auctions",
    path: "auctions",
    statuses: ["queued", "running", "done", "failed", "cancelled"],
    start: h("a", { href: "#/" }, "Run one"),
    columns: [
      { title: "Auction", cell: auctionLink },
      STATUS,
      OBJECTIVE,
      JOBS,
      minor(numberColumn("Bidders", (auction) => auction.bidder_count)),
      TOTAL,
      CREATED,
    ],
  },
];

async function listCard({ title, path, statuses, start, columns }, signal) {
  const sheet = stack();
  const errors = errorBox();
  const more = row(actionButton("Show older", "quiet small", errors, () => load(cursor)));
  const filter = menu([["", "Any status"], ...statuses.map((name) => [name, statusName(name)])]);
  Object.assign(filter, { className: "small", ariaLabel: `Status of ${title.toLowerCase()}` });
  let [items, cursor] = [[], null];

  async function load(after) {
    const status = filter.value;
    const query = { limit: PAGE_SIZE, ...(status && { status }), ...(after && { cursor: after }) };
    const page = await call("GET", `${path}?${new URLSearchParams(query)}`, { signal });
    if (status !== filter.value) return;
    [items, cursor] = [after ? [...items, ...page.items] : page.items, page.next_cursor];
    more.hidden = !cursor;
    const none = status ? "None has this status." : [`No ${title.toLowerCase()} yet. `, start, "."];
    fill(errors);
    fill(sheet, items.length > 0 ? table(title, columns, items) : h("p", { class: "empty" }, none));
  }

  filter.addEventListener("change", () => load().catch((error) => fill(errors, error.message)));
  await load();
  return card([title, filter], sheet, errors, more);
}

export async function showHistory(main, signal) {
  const cards = await Promise.all(LISTS.map((list) => listCard(list, signal)));
  setTitle("History");
  fill(main, pageHead("History", { lead: "Your rounds and auctions, newest first." }), cards);
}
