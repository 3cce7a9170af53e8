// Has the service read a file, with the same readers and hints as the command line.

import { uploadOf } from "../shared/files.js";
import { OBJECTIVES } from "../shared/format.js";
import { hasOnlyASpeed } from "./choice.js";
import { call } from "./service.js";

/** The service names an objective by its kind, and sees only one of the two files. */
const inFormWords = (message) =>
  message
    .replace(
      /(?<="Objective" below to ")(Best_value|Least_cost)/g,
      (kind) => OBJECTIVES[kind.toLowerCase()].wish,
    )
    .replace(
      /(matches no category of the jobs) (?=\()/,
      '$1. If they have a column with such names, press "Price by it" under the jobs. Otherwise it must be one of theirs ',
    );

async function send(path, file, hints) {
  try {
    return await call("POST", path, { json: await uploadOf(file, hints) });
  } catch (error) {
    if (error.status === 422) error.message = inFormWords(error.message);
    if (error.status === 413)
      error.message = `${file.name} is larger than this service takes; keep only the needed columns, or ask the service's operator to raise its limit.`;
    throw error;
  }
}

/**
 * Resolves to {notes, reading} and either {jobs} or {bids}. With `orSpeeds`, a file that is no
 * table of prices may still be a list of speeds.
 */
export async function readFile(kind, file, { orSpeeds, ...hints }) {
  try {
    return await send(`tables/${kind}`, file, hints);
  } catch (error) {
    if (!orSpeeds || error.status !== 422) throw error;
    const plain = await send(`tables/${kind}`, file, { ...hints, objective: "least_cost" }).catch(
      () => null,
    );
    if (plain?.bids.some(hasOnlyASpeed)) return plain;
    throw error;
  }
}

/** Resolves to {sheets, sheet, header, rows}, or to null if the file does not open at all. */
export const previewFile = (kind, file, { orSpeeds, ...hints }) =>
  send(`tables/${kind}/preview`, file, hints).catch(() => null);
