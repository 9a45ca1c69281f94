// Edits to the rows of a budget. Call them within `change`.
import { draft } from "./draft.js";
import { loaded } from "./page.js";

const examples = new Map(); // row id → the example row as it was before its value was edited

export const wasExample = (row) => examples.has(row.id) && !row.mark;
export const forgetExamples = () => examples.clear();

// The lab's own figure must never be credited to the template's source.
function disown(row) {
  const credit = draft.base.rows.find((stored) => stored.id === row.id && stored.mark)?.rationale ?? row.rationale;
  examples.set(row.id, { ...row });
  Object.assign(row, { mark: "", example_source: "", rationale: row.rationale.replace(credit, "").trim() });
}

export function setCell(row, field, text) {
  if ((row[field] ?? "") === text) return;
  if (row.mark && loaded.value_cells.includes(field)) disown(row);
  row[field] = text;
}

export function restoreExample(row) {
  for (const name of [...loaded.value_cells, "mark", "example_source", "rationale"]) row[name] = examples.get(row.id)[name];
}

function insert(cells, stem, index) {
  const { rows } = draft.sheet;
  let number = 1;
  while (rows.some((row) => row.symbol === stem + number)) number += 1;
  // Restored work holds the ids of an earlier page, so a counter would not do.
  const row = { ...cells, id: `n${Math.random().toString(36).slice(2)}`, symbol: stem + number };
  rows.splice(index, 0, row);
  return row;
}

export function addRow(index = draft.sheet.rows.length) {
  const group = draft.sheet.rows[index - 1]?.group ?? "";
  return insert({ ...loaded.blank_row, name: "New contribution", group }, "d_new", index);
}

export function duplicateRow(row) {
  return insert(row, row.symbol.includes("_") ? row.symbol : `${row.symbol}_`, draft.sheet.rows.indexOf(row) + 1);
}

export function moveRowTo(row, target) {
  const { rows } = draft.sheet;
  const index = rows.indexOf(target);
  rows.splice(index, 0, ...rows.splice(rows.indexOf(row), 1));
  row.group = target.group;
}

// At the edge of a section, one step takes the row past the heading only.
export function moveRow(row, step) {
  const neighbour = draft.sheet.rows[draft.sheet.rows.indexOf(row) + step];
  if (neighbour?.group === row.group) moveRowTo(row, neighbour);
  else if (neighbour) row.group = neighbour.group;
}

// The row and those that follow it under the same heading.
export function sectionFrom(row) {
  const rest = draft.sheet.rows.slice(draft.sheet.rows.indexOf(row));
  const end = rest.findIndex(({ group }) => group !== row.group);
  return end < 0 ? rest : rest.slice(0, end);
}
