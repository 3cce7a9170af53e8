// Made-up inputs to try the console on, written as a user would paste them.

const csv = (header, rows) => [header, ...rows.map((row) => row.join(","))].join("\n");

/** The same numbers in (0, 1) at every call: the Park-Miller generator. */
function draws(amount) {
  let state = 20_111;
  return Array.from(
    { length: amount },
    () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647,
  );
}

const jobs = (name, sizes) =>
  csv(
    "id,size",
    sizes.map((size, at) => [`${name}-${at + 1}`, size]),
  );
const costs = (name, amount) =>
  draws(amount).map((draw, at) => [
    `${name}-${String(at + 1).padStart(2, "0")}`,
    (1 + 3 * draw).toFixed(2),
  ]);
const market = (rows, header = "bidder,cost", kind = "makespan") => ({
  kind,
  bids: csv(header, rows),
  bidders: rows.map(([bidder]) => bidder).join("\n"),
});

/** Each gives the text of some of the form's controls, by their names. */
export const EXAMPLES = {
  Translation: () => ({
    title: "Spring translations",
    jobs: csv("document,category,words", [
      ["manual", "German", 6000],
      ["website", "German", 3000],
      ["warranty", "German", 2000],
      ["brochure", "French", 4000],
      ["label", "French", 1000],
      ["catalogue", "Spanish", 5000],
    ]),
    ...market(
      [
        ["north", "0.10", "", "", 1600, ""],
        ["south", 0.12, 0.11, "", 2000, ""],
        ["east", "", 0.13, 0.09, 2000, 50],
        ["west", 0.15, 0.14, 0.12, 3000, ""],
      ],
      "bidder,German,French,Spanish,words per day,fixed fee",
      "auto",
    ),
    deadline: "5",
    time_unit: "day",
    reserve_costs: [
      ["German", "0.18"],
      ["French", "0.16"],
      ["Spanish", "0.15"],
    ],
    currency: "EUR",
    work_unit: "word",
  }),
  "Film studio": () => ({
    jobs: csv("id,size", [
      ["opening-titles", 14],
      ["city-flyover", 42],
      ["car-chase", 57],
      ["rain-scene", 31],
      ["crowd-shot", 38],
      ["explosion", 26],
      ["underwater", 45],
      ["close-ups", 9],
      ["sunset", 18],
      ["credits", 6],
    ]),
    ...market([
      ["north", 2],
      ["south", 2.6],
      ["east", 3.1],
      ["west", 4.5],
    ]),
    reserve_cost: "6",
    currency: "EUR",
    work_unit: "frame",
  }),
  "Render farm": () => ({
    jobs: jobs(
      "shot",
      draws(40).map((draw) => 24 * Math.ceil(2 + 28 * draw ** 2)),
    ),
    ...market(
      [
        ["night-shift", 0.18, 220],
        ["old-rack", 0.21, 160],
        ["campus", 0.24, 380],
        ["cloud-spot", 0.3, 540],
        ["studio-gpu", 0.36, 700],
        ["cloud-rush", 0.55, 1500],
      ],
      "bidder,cost,speed",
      "auto",
    ),
    deadline: "8",
    time_unit: "hour",
    reserve_cost: "0.6",
    currency: "EUR",
    work_unit: "frame",
  }),
  "500 tests": () => ({
    jobs: jobs(
      "test",
      draws(500).map((draw) => (0.2 + 90 * draw ** 4).toFixed(1)),
    ),
    ...market(costs("runner", 12)),
    reserve_cost: "5",
    work_unit: "second",
  }),
  "100,000 tasks": () => ({
    jobs: jobs(
      "task",
      draws(100_000).map((draw) => Math.ceil(1000 * draw)),
    ),
    ...market(costs("site", 20)),
    reserve_cost: "5",
  }),
};
