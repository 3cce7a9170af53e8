// The bidder's link, and calls with its token. Both are in the fragment, which browsers never send.
//
// A claim swaps the token for one that is made here, and saved before it is sent. So a lost answer
// locks nobody out, and in this browser the buyer's link leads on to the private one.

import { time } from "../shared/format.js";
import { bodyOf, Problem, send } from "../shared/http.js";
import { browserStorage } from "../shared/storage.js";

const BAD_LINK =
  "This link does not open a round. If you have made it private, which placing a bid does, use " +
  "your private link or the browser in which you did so. Otherwise it may have been cut short, " +
  "replaced or erased: ask the buyer for a new one, which it can give after the close too.";

const replacedAt = (moment) =>
  `The buyer replaced this link on ${time(moment)}. Use the new one, or ask the buyer for it. If ` +
  "the round was still open then, any bid of yours was withdrawn. If you did not ask for a new " +
  "link, ask the buyer why, since whoever has it can act as you.";

function newToken() {
  const random = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(32))));
  return `truespan_bid_${random.replaceAll("+", "-").replaceAll("/", "_").replace("=", "")}`;
}

export class Link {
  #roundId;
  #token;
  #signal;

  constructor(signal) {
    const fragment = new URLSearchParams(location.hash.slice(1));
    [this.#roundId, this.#token] = ["round", "token"].map((name) => fragment.get(name) ?? "");
    this.#signal = signal;
    if (![this.#roundId, this.#token].every((part) => /^[\w-]+$/.test(part)))
      throw new Error(BAD_LINK);
  }

  /** Whether this browser made the token, so that nobody else can have seen it. */
  get isMadeHere() {
    return Object.values(this.#successors()).includes(this.#token);
  }

  async request(method, path, options) {
    let refusal = BAD_LINK;
    for (let token = this.#token; token; token = this.#successors()[token]) {
      try {
        const answer = await this.#send(token, method, path, options);
        if (token !== this.#token && this.#follows(token)) this.#adopt(token);
        return answer;
      } catch (error) {
        if (error.status !== 401) throw error;
        if (error.body.replaced_at) refusal = replacedAt(error.body.replaced_at);
      }
    }
    throw new Problem(401, refusal);
  }

  async call(method, path, options) {
    return bodyOf(await this.request(method, path, options));
  }

  /** Swap the token for a private one. Every earlier link stops working. */
  async claim() {
    const token = this.#token;
    const successor = this.#successors()[token] ?? newToken();
    browserStorage.set(`claims.${this.#roundId}`, { ...this.#successors(), [token]: successor });
    try {
      await this.#send(token, "POST", "/claim", { json: { token: successor } });
      this.#adopt(successor);
    } catch (error) {
      if (error.status !== 401) throw error;
      await this.request("GET", "?jobs=false"); // An earlier try may have got through.
    }
  }

  #send(token, method, path, options) {
    const signal = this.#signal;
    return send(method, `rounds/${this.#roundId}${path}`, { token, signal, ...options });
  }

  #successors() {
    return Object.assign(Object.create(null), browserStorage.get(`claims.${this.#roundId}`));
  }

  /** False for a token whose slow answer comes after a claim has replaced it. */
  #follows(token) {
    const successors = this.#successors();
    let later = this.#token;
    while (later && later !== token) later = successors[later];
    return later === token;
  }

  #adopt(token) {
    this.#token = token;
    history.replaceState(null, "", `#${new URLSearchParams({ round: this.#roundId, token })}`);
  }
}
