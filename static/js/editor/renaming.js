// The model and the correlations name rows by symbol, so they follow a row that is renamed.
import { draft } from "./draft.js";
import { lines } from "./page.js";

const NAME = /^\p{L}[\p{L}\p{N}_]*$/u;
// Numbers are matched too, so that the "e3" of 1e3 is not taken for a name.
const WORDS = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\p{L}[\p{L}\p{N}_]*/gu;

// Typing may pass through an empty symbol or another row's. `known` is the name in use meanwhile.
let renaming = null;

export function endRenaming() {
  renaming = null;
}

// Call within `change`.
export function rename(row, text) {
  const { details, rows } = draft.sheet;
  const isAnothers = (name) => rows.some((other) => other !== row && other.symbol.trim() === name);
  const known = renaming?.id === row.id && renaming.text === row.symbol ? renaming.known : row.symbol.trim();
  const name = text.trim();
  const pairs = lines(details.correlations).map((pair) => pair.split("\t"));
  const inUse = [...(details.model.match(WORDS) ?? []), ...pairs.flatMap((pair) => pair.slice(0, 2))];
  const follows = known && !isAnothers(known) && name && !isAnothers(name) && !inUse.includes(name)
    && (NAME.test(name) || !details.model.trim());
  if (follows) {
    const renamed = (word) => (word === known ? name : word);
    details.model = details.model.replace(WORDS, renamed);
    details.correlations = pairs.map(([first, second, r]) => [renamed(first), renamed(second), r].join("\t")).join("\n");
  }
  row.symbol = text;
  renaming = { id: row.id, text, known: follows ? name : known };
}
