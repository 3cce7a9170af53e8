// Bidders' links. The service gives out each token once, so this tab keeps them until told not to.

import { time } from "../shared/format.js";
import { downloadCsv } from "../shared/saving.js";
import { tabStorage } from "../shared/storage.js";

const tokensOf = (roundId) => tabStorage.get(`tokens.${roundId}`) ?? {};

/** Add tokens, by bidder, to those that are kept. */
export const keepTokens = (roundId, tokens) =>
  tabStorage.set(`tokens.${roundId}`, { ...tokensOf(roundId), ...tokens });

export const forgetTokens = (roundId) => tabStorage.set(`tokens.${roundId}`, null);

/** A map from bidder to link, for those that this tab was given and that nobody has claimed. */
export function linksOf(round) {
  const tokens = tokensOf(round.id);
  const link = (token) =>
    new URL(`bid#${new URLSearchParams({ round: round.id, token })}`, location.href).href;
  return new Map(
    round.bidders
      .filter(({ bidder, claimed }) => !claimed && Object.hasOwn(tokens, bidder))
      .map(({ bidder }) => [bidder, link(tokens[bidder])]),
  );
}

/** One row for each link, with what a mail merge needs beside it. */
export function downloadLinks(round) {
  const shared = [round.title ?? "", round.closes_at ? time(round.closes_at) : ""];
  downloadCsv(`links-${round.id}.csv`, [
    ["bidder", "link", "title", "closes_at"],
    ...[...linksOf(round)].map((cells) => [...cells, ...shared]),
  ]);
}
