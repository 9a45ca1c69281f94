// Moving about the table as in a spreadsheet, and dragging its rows.
import { extendBlock } from "./copy.js";
import { change, draft, rowAt, rowById } from "./draft.js";
import { table } from "./page.js";
import { moveRowTo } from "./rows.js";
import { bodyOf, columns, enter, inputFor } from "./table.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const isUsable = (input) => input && !input.hidden && !input.disabled;

// A caret within the text keeps the arrows. A cell that was just entered has all its text selected.
function caretIsAtEdge(input, step) {
  if (!input.matches("textarea, [type=text]") || input.readOnly) return true;
  const { selectionStart: start, selectionEnd: end, value } = input;
  return (start === 0 && end === value.length) || (start === end && start === (step < 0 ? 0 : value.length));
}

function moveDown(row, field, step) {
  const { rows } = draft.sheet;
  for (let index = rows.indexOf(row) + step; rows[index]; index += step) {
    const next = inputFor(rows[index].id, field);
    if (isUsable(next)) return enter(next);
  }
}

function moveAcross(row, field, step) {
  const inputs = columns().map((name) => inputFor(row.id, name)).filter(isUsable);
  const next = inputs[inputs.findIndex((input) => input.dataset.field === field) + step];
  if (next) enter(next);
}

function commandFor({ key, altKey, shiftKey, ctrlKey, metaKey }) {
  if (altKey) return { ArrowUp: "up", ArrowDown: "down", Enter: "source", Delete: shiftKey && "delete" }[key];
  return (ctrlKey || metaKey) && !shiftKey && { Enter: "insert", d: "duplicate" }[key];
}

function moveFor({ key, target, shiftKey }, row) {
  const { field } = target.dataset;
  const isText = target.matches("textarea");
  if (key === "Enter") return !(isText && shiftKey) && (() => moveDown(row, field, shiftKey ? -1 : 1));
  // Lists that are not cells of the table keep their arrows.
  if (shiftKey || (target.matches("select") && !columns().includes(field))) return null;
  if (key === "F2" && "selectionStart" in target) return () => target.setSelectionRange(target.value.length, target.value.length);
  const down = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (down) return (!isText || caretIsAtEdge(target, down)) && (() => moveDown(row, field, down));
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
  const isCell = columns().includes(field) && !target.closest(".more");
  return across && isCell && caretIsAtEdge(target, across) && (() => moveAcross(row, field, across));
}

function selects({ key, target, shiftKey, altKey, ctrlKey, metaKey }) {
  if (!shiftKey || altKey || ctrlKey || metaKey || !ARROWS[key]) return false;
  const [down, across] = ARROWS[key];
  return extendBlock(target, ARROWS[key], (down && !target.matches("textarea")) || caretIsAtEdge(target, down + across));
}

export function listenForKeys(actions) {
  table.addEventListener("keydown", (event) => {
    const { target } = event;
    const row = rowAt(target);
    if (!row || event.isComposing) return;
    if (selects(event)) return event.preventDefault();
    let act;
    if (target.closest(".source")) act = event.key === "Escape" && (() => actions.source(row));
    else if (commandFor(event)) act = () => actions[commandFor(event)](row);
    else if (target.dataset.field && !(event.altKey || event.ctrlKey || event.metaKey)) act = moveFor(event, row);
    if (!act) return;
    event.preventDefault();
    act();
  });

  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
    const action = { s: "save", z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    // The target U is no part of the budget, so its field keeps the browser's own undo.
    if (!action || (action !== "save" && event.target.id === "target")) return;
    event.preventDefault();
    actions[action]();
  });
}

let dragged = null;
const markTarget = (body) => {
  for (const each of table.tBodies) each.classList.toggle("drop", each === body);
};
table.addEventListener("dragstart", (event) => {
  if (!event.target.matches?.(".number")) return;
  dragged = rowAt(event.target).id;
  event.dataTransfer.setData("application/x-emclab-row", dragged);
  event.dataTransfer.setDragImage(bodyOf(dragged), 0, 0);
});
table.addEventListener("dragover", (event) => {
  if (!dragged || !rowAt(event.target)) return;
  event.preventDefault();
  markTarget(bodyOf(rowAt(event.target).id));
});
table.addEventListener("drop", (event) => {
  if (!dragged) return;
  event.preventDefault();
  change(() => moveRowTo(rowById(dragged), rowAt(event.target)), { place: [dragged, "symbol"] });
});
table.addEventListener("dragend", () => {
  dragged = null;
  markTarget(null);
});
