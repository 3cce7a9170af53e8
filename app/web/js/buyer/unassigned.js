// The jobs that nobody takes, each with the reason and what to change next time.

import { entryIn, sizeOf } from "../shared/categories.js";
import { count } from "../shared/format.js";
import { jobColumns, minor, pagedTable, textOfJob } from "../shared/table.js";
import { card, notice } from "../shared/widgets.js";

/** By the API's codes: the reason, and what to do next time. */
const REASONS = {
  not_priced: ["Nobody priced its category", "invite more bidders"],
  not_allowed: ["Your rules bar all who priced it", "allow bidders more categories"],
  above_reserve: ["Every price is above its reserve", "raise the reserve"],
  too_large: ["Too large for any bidder's limit", "split large jobs"],
  no_room: [
    "The bidders who could do it are full",
    "allow more time, larger shares or more bidders",
  ],
  max_winners: ["It would need one more winner", "allow more winners"],
  fee: ["Not worth a bidder's fee or minimum charge", "raise the reserve"],
  not_searched: ["No cheaper schedule that was searched has it", "raise the reserve or the effort"],
};

/** Under least_cost the result gives no reason, but the admitted bidders' limits show it. */
function reasonByLimits(admitted) {
  const most = (pick) => Math.max(...admitted.map(pick));
  const largest = most(({ capacity = Infinity }) => capacity);
  const room = most(({ capacity = Infinity, work }) => capacity - work);
  return ({ size }) => {
    if (admitted.length === 0) return "above_reserve";
    if (size > largest) return "too_large";
    return size > room ? "no_room" : "not_searched";
  };
}

export function unassignedCard({ unassigned = [], unassigned_reasons }, jobs, admitted, units) {
  if (unassigned.length === 0) return null;
  const ids = new Set(unassigned);
  const left = jobs.filter((job) => ids.has(job.id));
  const codeOf = unassigned_reasons
    ? (job) => entryIn(unassigned_reasons, job.id)
    : reasonByLimits(admitted);
  const why = (job) => REASONS[codeOf(job)][0];
  const remedies = [...new Set(left.map((job) => REASONS[codeOf(job)][1]))];
  const [name, ...others] = jobColumns(left);
  const columns = [name, { title: "Why", cell: why }, ...others.map(minor)];
  return card(
    "Unassigned",
    notice(
      "warn",
      `Nobody takes ${count(left.length, "job")} (${units.work(sizeOf(left))}), and the total payment ` +
        `leaves ${left.length === 1 ? "it" : "them"} out. Next time, ${remedies.join("; ")}.`,
    ),
    pagedTable("Unassigned", columns, left, { textOf: (job) => `${textOfJob(job)}\n${why(job)}` }),
  );
}
