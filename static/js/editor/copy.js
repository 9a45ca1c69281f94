// Selecting a block of cells, and copying it as a spreadsheet would.
import { draft, rowAt } from "./draft.js";
import { inputFor } from "./focus.js";
import { counted, editor, say } from "./page.js";
import { columnOf, columns } from "./table.js";

// The block reaches from the focused cell to this one. Each is [row, column].
let corner = null;

function placeOf(node) {
  const column = columnOf(node);
  return column < 0 ? null : [draft.sheet.rows.indexOf(rowAt(node)), column];
}

function selected() {
  const start = corner && placeOf(document.activeElement);
  if (!start) return [];
  const between = (list, axis) =>
    list.slice(Math.min(start[axis], corner[axis]), Math.max(start[axis], corner[axis]) + 1);
  return between(draft.sheet.rows, 0).map((row) => between(columns(), 1).map((field) => inputFor(row.id, field)));
}

function reach(place) {
  if (!place && !corner) return;
  corner = place;
  for (const input of editor.querySelectorAll(".selected")) input.classList.remove("selected");
  const block = selected();
  for (const input of block.flat()) input.classList.add("selected");
  if (!block.length) return;
  const rationale = block[0].at(-1).dataset.field === "rationale" ? ", with the rationale" : "";
  say(`${counted(block.length, "row")} by ${counted(block[0].length, "column")} selected${rationale}`);
}

// Returns whether the key was taken. The arrows first select a cell's text, as in any field.
export function extendBlock(input, [down, across], atEdge) {
  const from = corner ?? placeOf(input);
  if (!from || !(corner || atEdge)) return false;
  const within = (index, list) => Math.max(0, Math.min(index, list.length - 1));
  reach([within(from[0] + down, draft.sheet.rows), within(from[1] + across, columns())]);
  return true;
}

export const dropBlock = () => reach(null);

function asCell(input) {
  const text = input.hidden ? "" : input.value;
  // Without the space a spreadsheet takes +0.7/-0.8 for a division. Pasting here trims it.
  const inert = /^[=+@-]/.test(text) && !/^[+-][\d.,]+$/.test(text) ? ` ${text}` : text;
  return /["\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

editor.addEventListener("mousedown", (event) => {
  const place = event.shiftKey && event.target !== document.activeElement && placeOf(event.target);
  if (!place || !placeOf(document.activeElement)) return dropBlock();
  event.preventDefault();
  reach(place);
});
// As in a spreadsheet, typing after a first click replaces a figure. A second click places the caret.
let entering = null;
editor.addEventListener("mousedown", ({ target, shiftKey }) => {
  entering = !shiftKey && target !== document.activeElement && target.matches(".values [type=text]") ? target : null;
});
editor.addEventListener("click", ({ target }) => {
  if (target === entering && target.selectionStart === target.selectionEnd) target.select();
});
editor.addEventListener("keypress", ({ target, key }) => {
  if (target.readOnly && key.length === 1) say("This cell is worked out. To type it, change the row’s source");
});
editor.addEventListener("focusout", dropBlock);
editor.addEventListener("keydown", ({ key }) => key === "Escape" && dropBlock());

document.addEventListener("copy", (event) => {
  const block = selected();
  if (!block.length) return;
  event.preventDefault();
  event.clipboardData.setData("text/plain", block.map((inputs) => `${inputs.map(asCell).join("\t")}\n`).join(""));
  say(`Copied ${counted(block.length, "row")}`);
});
