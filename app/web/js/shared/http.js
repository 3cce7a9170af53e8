// Calls to the service, whose problem answers become errors that can be shown as they are.

// The controls that stand for the API's fields, which a refusal names first.
const LABELS = {
  bidder: "Bidder",
  bidders: "Bidders",
  bidder_terms: "Rules for a bidder",
  closes_at: "Closes at",
  cost: "Cost",
  currency: "Currency",
  description: "Description",
  engine: "Engine",
  epsilon: "Epsilon",
  max_share: "Largest share",
  max_winners: "Most winners",
  reserve_cost: "Reserve cost",
  reserve_costs: "Reserves by category",
  speed: "Speed",
  time_unit: "Unit of time",
  title: "Title",
  work_unit: "Unit of work",
};

const inConsoleWords = (detail) =>
  detail?.replace(/^\w+(?=: )/, (name) => (Object.hasOwn(LABELS, name) ? LABELS[name] : name));

export class Problem extends Error {
  /** `body` is the service's answer, which may say more. */
  constructor(status, detail, body = {}) {
    super(detail);
    this.status = status;
    this.body = body;
  }

  /** Whether the same call may well succeed in a moment. */
  get passing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/** Call the service. Paths are relative, so a proxy may add a prefix. */
export async function send(method, path, { token, json, wait, retryKey, signal } = {}) {
  const headers = {};
  if (token) headers.Authorization = `Bearer ${token}`;
  if (wait !== undefined) headers.Prefer = `wait=${wait}`;
  if (retryKey) headers["Idempotency-Key"] = retryKey;
  if (json) headers["Content-Type"] = "application/json";
  const body = json && JSON.stringify(json);
  let response;
  try {
    response = await fetch(`v1/${path}`, { method, headers, body, signal, cache: "no-store" });
  } catch {
    signal?.throwIfAborted();
    throw new Problem(0, "The service cannot be reached. Check your connection.");
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const detail = inConsoleWords(problem.detail);
  throw new Problem(response.status, detail ?? `The service answered ${response.status}.`, problem);
}

export const bodyOf = (response) => (response.status === 204 ? null : response.json());
