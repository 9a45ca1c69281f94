// Moving about the table as in a spreadsheet, and dragging its rows.
import { extendBlock } from "./copy.js";
import { change, draft, rowAt, rowById } from "./draft.js";
import { enter, inputFor } from "./focus.js";
import { editor, table } from "./page.js";
import { moveRowTo } from "./rows.js";
import { columns, views } from "./table.js";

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
  const inputs = columns()
    .map((name) => inputFor(row.id, name))
    .filter(isUsable);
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
  if (key === "F2" && "selectionStart" in target)
    return () => target.setSelectionRange(target.value.length, target.value.length);
  const down = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (down) return (!isText || caretIsAtEdge(target, down)) && (() => moveDown(row, field, down));
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
  const isCell = columns().includes(field) && !target.closest(".more");
  return across && isCell && caretIsAtEdge(target, across) && (() => moveAcross(row, field, across));
}

function selects({ key, target, shiftKey, altKey, ctrlKey, metaKey }) {
  if (!shiftKey || altKey || ctrlKey || metaKey || !ARROWS[key]) return false;
  const [down, across] = ARROWS[key];
  return extendBlock(
    target,
    ARROWS[key],
    (down && !target.matches("textarea")) || caretIsAtEdge(target, down + across),
  );
}

function actionFor(event, actions) {
  const { target, key, altKey, ctrlKey, metaKey } = event;
  if (target.closest("#side") && (key === "Escape" || (altKey && key === "Enter"))) return actions.leave;
  const row = rowAt(target);
  // A source's form is no part of the table, and keeps the keys of a form.
  if (!row || target.closest(".source")) return null;
  if (commandFor(event)) return () => actions[commandFor(event)](row);
  return target.dataset.field && !(altKey || ctrlKey || metaKey) && moveFor(event, row);
}

export function listenForKeys(actions) {
  editor.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (selects(event)) return event.preventDefault();
    const act = actionFor(event, actions);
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
  event.dataTransfer.setDragImage(views.get(dragged).body, 0, 0);
});
table.addEventListener("dragover", (event) => {
  if (!dragged || !rowAt(event.target)) return;
  event.preventDefault();
  markTarget(event.target.closest("tbody"));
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
