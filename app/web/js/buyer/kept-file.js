// Keeps a chosen file through a reload, if it fits in the tab's storage.

import { base64Of } from "../shared/files.js";
import { tabStorage } from "../shared/storage.js";

// A tab stores about 5 MB, which must also hold the other file and the links of rounds.
const LARGEST_BYTES = 1_000_000;

const latest = new Map();

/** Keep `file` in a named place. Null empties the place. */
export async function keepFile(place, file) {
  latest.set(place, file);
  tabStorage.set(`file.${place}`, null);
  if (!file || file.size > LARGEST_BYTES) return;
  const content = await base64Of(file).catch(() => null);
  if (content !== null && latest.get(place) === file)
    tabStorage.set(`file.${place}`, { name: file.name, content });
}

export function keptFile(place) {
  const kept = tabStorage.get(`file.${place}`);
  const bytes = kept && Uint8Array.from(atob(kept.content), (byte) => byte.charCodeAt(0));
  return kept && new File([bytes], kept.name);
}
