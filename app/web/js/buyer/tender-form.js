// The cards of the form, and what each needs to know of the others.

import { categoriesOf } from "../shared/categories.js";
import { limitsWork } from "../shared/format.js";
import { singular } from "../shared/nouns.js";
import { unitsOf } from "../shared/units.js";
import { columns, stack } from "../shared/widgets.js";
import { bidHints, requireFit, speedsAsPrices } from "./bid-checks.js";
import { allowsTables, AUTOMATIC, chooseObjective, deadlineWarning } from "./choice.js";
import { deadlineCard } from "./deadline.js";
import { invitationCard } from "./invitation.js";
import { labelsCard } from "./labels.js";
import { objectiveCard } from "./objective.js";
import { unseenUnits } from "./read-tables.js";
import { reservesCard } from "./reserves.js";
import { rulesCard } from "./rules.js";
import { Source } from "./source.js";

let isRound = false;
const invitation = invitationCard();
const labels = labelsCard();
const objective = objectiveCard();
const deadline = deadlineCard(labelsInUse);
const rules = rulesCard(() => ({
  bidders: bidderNames(),
  categories: categoriesOf(jobs.table?.jobs ?? []).map(({ name }) => name),
}));
const reserves = reservesCard(() => ({
  terms: termsSoFar(),
  table: jobs.table,
  bidderCount: bidderNames().length,
}));
const jobs = new Source("jobs", { hints: jobHints, onread: update });
const bids = new Source("bids", {
  hints: () => bidHints(chosen(), jobs.table, { ...labels.read(), time_unit: deadline.timeUnit() }),
  onread: update,
});

const chosen = () => objective.controls.kind.value;
const knownBids = () => (isRound ? undefined : bids.table?.bids);
const bidderNames = () =>
  isRound ? invitation.names() : (knownBids() ?? []).map(({ bidder }) => bidder);

function jobHints() {
  return {
    objective: allowsTables(chosen()) ? "best_value" : "least_cost",
    work_unit: labels.read().work_unit,
  };
}

function unitInFile() {
  const unit = jobs.table?.reading.unit;
  return unit ? singular(unit) : undefined;
}

function labelsInUse() {
  const typed = labels.read();
  return { ...typed, work_unit: typed.work_unit ?? unitInFile() };
}

function choice() {
  if (chosen() !== AUTOMATIC) return { kind: chosen() };
  const [hasRules, hasDeadline] = [rules.needBestValue(), deadline.isSet()];
  return chooseObjective({ table: jobs.table, bids: knownBids(), hasRules, hasDeadline });
}

/** All the terms that the reserves depend on. A number that is refused counts as not given. */
function termsSoFar() {
  const { kind } = choice();
  const timing = limitsWork(kind) ? { deadline: deadline.peek() } : {};
  return {
    ...labelsInUse(),
    objective: { kind, ...timing },
    time_unit: limitsWork(kind) ? deadline.timeUnit() : undefined,
    ...rules.peek(kind),
  };
}

/** Bring every card up to date with the others. */
export function update() {
  jobs.reconsider();
  if (!jobs.isReading) bids.reconsider();
  const terms = termsSoFar();
  const warning = deadlineWarning(terms, jobs.table?.reading.total, knownBids(), unitsOf(terms));
  objective.show(choice());
  labels.showUnitInFile(unitInFile());
  deadline.show(chosen() === AUTOMATIC || limitsWork(chosen()), warning);
  rules.show(chosen(), terms.objective.kind);
  reserves.show();
}

/** The form's cards, for an auction or for a round. */
export function cardsFor(mode) {
  isRound = mode === "round";
  update();
  return [
    columns(jobs.element, isRound ? invitation.element : bids.element),
    labels.element,
    columns(reserves.element, stack(deadline.element, rules.element)),
    objective.element,
  ];
}

export const controls = {
  jobs,
  bids,
  ...Object.assign(
    {},
    ...[invitation, labels, objective, deadline, rules, reserves].map((card) => card.controls),
  ),
};

/** The `request`, and the `notes` on its files that should stay beside the result. */
export async function readForm() {
  const jobTable = await jobs.read();
  const bidTable = isRound ? null : await bids.read();
  const terms = termsSoFar();
  const { kind } = terms.objective;
  if (isRound && unseenUnits(jobTable))
    throw new Error(
      `The jobs have different units, which bidders must know. Under the jobs, press "Show to bidders" beside "${unseenUnits(jobTable).header}".`,
    );
  if (bidTable) requireFit(bids, jobTable, terms);
  const request = {
    // Only best_value takes categories, which a reader also gives to the pieces of a quantity.
    jobs:
      kind === "best_value" || chosen() !== AUTOMATIC
        ? jobTable.jobs
        : jobTable.jobs.map(({ category, ...job }) => job),
    ...(bidTable ? { bids: bidTable.bids } : invitation.read()),
    ...terms,
    objective: { ...terms.objective, ...objective.parameters() },
    ...objective.options(),
    ...reserves.read(),
  };
  const notes = [jobTable.notes, bidTable?.notes, speedsAsPrices(request)].flat().filter(Boolean);
  return { request, notes };
}
