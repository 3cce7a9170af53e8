// Has the service read a file, with the same readers and hints as the command line.

import { call } from "./service.js";

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be opened; choose it again.`));
    reader.readAsDataURL(file);
  });
}

async function send(path, file, hints) {
  const json = { name: file.name, content: await base64Of(file), wording: "console", ...hints };
  try {
    return await call("POST", path, { json });
  } catch (error) {
    if (error.status === 413)
      error.message = `${file.name} is larger than this service takes; keep only the needed columns, or ask the service's operator to raise its limit.`;
    throw error;
  }
}

/** Resolves to {notes, reading} and either {jobs} or {bids}. Every column of speeds is read. */
export const readFile = (kind, file, hints) =>
  send(`tables/${kind}`, file, { objective: "least_cost", ...hints });

/** Resolves to {sheets, sheet, header, rows}, or to null if the file does not open at all. */
export const previewFile = (kind, file, hints) =>
  send(`tables/${kind}/preview`, file, hints).catch(() => null);
