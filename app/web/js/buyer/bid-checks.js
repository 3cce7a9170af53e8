// What the reader of bids must know of the form, and what the objective demands of the bids.

import { limitsWork, OBJECTIVES } from "../shared/format.js";
import { singular } from "../shared/nouns.js";
import { allowsTables, AUTOMATIC, hasOnlyASpeed } from "./choice.js";

/** `table` is the reading of the jobs, if there is one. */
export function bidHints(chosen, table, { currency, work_unit, time_unit }) {
  // Durations count in seconds only for want of a choice, so no price is converted to that.
  const converts = work_unit || !(table?.reading.has_durations && table.reading.unit === "seconds");
  return {
    currency,
    time_unit,
    work_unit: converts ? (work_unit ?? table?.reading.unit ?? undefined) : undefined,
    // Under least_cost every column of speeds is read, so that none can be lost unseen.
    objective: allowsTables(chosen) ? "best_value" : "least_cost",
    ...(allowsTables(chosen) && {
      categories: table?.categories,
      category_units: converts ? table?.category_units : undefined,
      orSpeeds: chosen === AUTOMATIC,
    }),
  };
}

function requireOneUnit({ time_unit: sizes }, { time_unit: costs }) {
  if (sizes && costs && sizes !== costs)
    throw new Error(
      `The sizes are in ${sizes}, but the costs are per ${singular(costs)}. Set "Unit of work" to the one that your reserve is for.`,
    );
}

/** Throws if the objective would ignore a speed or a capacity, or needs one that is not there. */
export function requireFit(source, jobTable, { objective: { kind, deadline } }) {
  requireOneUnit(jobTable.reading, source.table.reading);
  const { bids } = source.table;
  const hasSpeeds = bids.some((bid) => "speed" in bid && !hasOnlyASpeed(bid));
  if (limitsWork(kind)) {
    if (hasSpeeds && deadline === undefined)
      throw new Error(
        `The bids have speeds, so set a "Deadline for the work". To do without them, ${source.howToIgnore("speed")}.`,
      );
    return;
  }
  const field = bids.some((bid) => "capacity" in bid) ? "capacity" : hasSpeeds && "speed";
  if (field)
    throw new Error(
      `The bids have a ${field}, which counts only under "${OBJECTIVES.least_cost.wish}". Choose that objective, or ${source.howToIgnore(field)}.`,
    );
}

export const speedsAsPrices = ({ bids, currency }) =>
  currency &&
  bids?.some(hasOnlyASpeed) &&
  `A speed without a price was taken as a price of 1 / speed, in ${currency}. Check the payments before you use them.`;
