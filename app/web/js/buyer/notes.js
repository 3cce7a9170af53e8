// Warnings from reading the files. The service stores none, so this browser keeps them for the result.

import { browserStorage } from "../shared/storage.js";
import { card, notice } from "../shared/widgets.js";

/** `id` is that of an auction or a round. Without `notes`, they are erased. */
export const keepNotes = (id, notes = []) =>
  browserStorage.set(`notes.${id}`, notes.length > 0 ? notes : null);

export function notesCard(id) {
  const notes = browserStorage.get(`notes.${id}`);
  return (
    notes &&
    card(
      "Check how the files were read",
      notes.map((note) => notice("warn", note)),
    )
  );
}
