// Bidders' names as they are typed: one to a line, or all on one line with commas between them.

const QUOTED = /^"(.*)"$/;
const CELL = /\s*"(?:[^"]|"")*"\s*(?=[,;\t，、；]|$)|[^,;\t，、；]+/g;
const LEGAL_FORM = /^(inc|ltd|llc|llp|lp|plc|co|corp|gmbh|ag|sa|sl|srl|bv|nv|lda|ltda|jr|sr)$/i;

const unquoted = (text) => QUOTED.exec(text)?.[1].replaceAll('""', '"') ?? text;
const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

/** The names on one line. The comma in "Acme, Inc." ends none. */
function split(line) {
  const names = [];
  for (const cell of line.match(CELL) ?? []) {
    const isSuffix = names.length > 0 && LEGAL_FORM.test(cell.replace(/[.\s]/g, ""));
    const isOwnName = !/[.A-Z]/.test(cell);
    if (isSuffix && !isOwnName) names.push(`${names.pop()},${cell.trimEnd()}`);
    else if (cell.trim()) names.push(unquoted(cell.trim()));
  }
  return names;
}

/** The `names`, and among them the `doubtful` ones, each of which may have been meant as several. */
export function readNames(text) {
  const lines = text
    .split("\n")
    .map((line) => line.trim().replace(/[,;]$/, "").trim())
    .filter(Boolean);
  if (lines.length === 1) return { names: split(lines[0]), doubtful: [] };
  return { names: lines.map(unquoted), doubtful: lines.filter((line) => split(line).length > 1) };
}

/** The text that `readNames` reads as these names, without a doubt. */
export const writeNames = (names) =>
  names.map((name) => (/[,;\t，、；"]|^\s|\s$/.test(name) ? quoted(name) : name)).join("\n");
