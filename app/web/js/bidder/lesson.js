// A tender for one job to play with, which shows why the true cost is the best bid.

import { fill, h } from "../shared/dom.js";
import { table } from "../shared/table.js";
import { unitsOf } from "../shared/units.js";
import { card, field, fields, fold, hint, stack } from "../shared/widgets.js";

const COST = 100;

/** The lower bid wins, and is paid the other. The rival wins a tie. */
const outcomeOf = (bid, rival) =>
  bid < rival
    ? { wins: true, paid: rival, profit: rival - COST }
    : { wins: false, paid: 0, profit: 0 };

function moralOf(bid, rival, money) {
  const [tried, honest] = [outcomeOf(bid, rival), outcomeOf(COST, rival)];
  if (tried.profit < 0)
    return `Bidding low won you a job that pays less than it costs you. You lose ${money(-tried.profit)}.`;
  if (tried.profit < honest.profit)
    return `Bidding high lost you the job, and with it a profit of ${money(honest.profit)}.`;
  if (bid === COST) return "Now try to beat this with any other bid, against any rival.";
  return tried.wins
    ? "You earn the same as with your true cost. Your bid decides whether you win, and the rival's what you are paid."
    : "You earn the same as with your true cost: nothing. Winning this job would not have paid.";
}

function slider(label, value) {
  const input = h("input", { type: "range", min: 50, max: 150, step: 5, value });
  const shown = h("strong", { "aria-hidden": "true" });
  const element = field(label, input);
  element.classList.add("slider");
  input.before(shown);
  return { element, input, shown };
}

/** It starts folded for a bidder who has already bid. */
export function lessonCard(round) {
  const { money } = unitsOf({ currency: round.currency });
  const [own, rival] = [slider("Try a bid", 115), slider("The best rival bids", 130)];
  const outcomes = h("div");
  const moral = h("p", { class: "notice", role: "status" });
  const columns = [
    { title: "If you bid", cell: ({ bid, name }) => `${money(bid)}${name}` },
    { title: "You", cell: ({ wins, paid }) => (wins ? `win, for ${money(paid)}` : "do not win") },
    { title: "Profit", numeric: true, cell: ({ profit }) => money(profit) },
  ];

  function show() {
    const [bid, other] = [own, rival].map(({ input, shown }) => {
      fill(shown, (input.ariaValueText = money(input.valueAsNumber)));
      return input.valueAsNumber;
    });
    const rows = [
      { bid, name: "", ...outcomeOf(bid, other) },
      { bid: COST, name: ", your cost", ...outcomeOf(COST, other) },
    ];
    fill(outcomes, table("Outcomes of the example", columns, rows));
    fill(moral, moralOf(bid, other, money));
  }

  const scope =
    round.objective.kind === "best_value"
      ? "Here each winner is likewise paid its cost plus what it saves the buyer. A large tender may leave a lie a small gain, and your award states the most it could be."
      : "Here each unit of work is likewise paid the highest bid at which you would still have won it.";
  const example = fold(
    "Try it on a made-up job",
    stack(
      h(
        "p",
        {},
        `The job costs you ${money(COST)}. The lowest bid wins, and is paid the next lowest.`,
      ),
      fields(own.element, rival.element),
      outcomes,
      moral,
      hint(`${scope} Nothing in this example is sent.`),
    ),
  );
  example.open = !round.bid;
  example.addEventListener("input", show);
  show();
  return card("Why your true cost is your best bid", example);
}
