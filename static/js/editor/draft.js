// What is typed (`sheet`), the stored draft that the typing began from (`base`), and the steps between.
// These two names stay, because the routes and the work that browsers have kept use them.

const MOST_STEPS = 500;

export const draft = { sheet: null, base: null, etag: "" };

// The texts are shared between copies, so a step costs little even with long tables.
export const copy = ({ details, rows }) => ({ details: { ...details }, rows: rows.map((row) => ({ ...row })) });
const sameCells = (a, b) => Object.keys({ ...a, ...b }).every((name) => (a[name] ?? "") === (b[name] ?? ""));
export const same = (a, b) =>
  sameCells(a.details, b.details) &&
  a.rows.length === b.rows.length &&
  a.rows.every((row, index) => sameCells(row, b.rows[index]));
export const isUnsaved = () => !same(draft.sheet, draft.base);
export const rowById = (id) => draft.sheet.rows.find((row) => row.id === id);
export const rowAt = (node) => rowById(node.closest("[data-id]")?.dataset.id);

export const steps = { undo: [], redo: [] };
let typingIn = null;
let listener;

export function onChange(callback) {
  listener = callback;
}

// Every edit goes through here. Keystrokes in one `input` make one step; `place` is where undoing leads.
export function change(edit, { input = null, place = null } = {}) {
  const before = copy(draft.sheet);
  edit(draft.sheet);
  if (same(before, draft.sheet)) return;
  if (!input || input !== typingIn) steps.undo.push({ sheet: before, place });
  if (steps.undo.length > MOST_STEPS) steps.undo.shift();
  typingIn = input;
  steps.redo.length = 0;
  listener();
}

export function endStep() {
  typingIn = null;
}

// `direction` is "undo" or "redo". Returns the step taken, if there was one.
export function travel(direction) {
  const step = steps[direction].pop();
  if (!step) return null;
  steps[direction === "undo" ? "redo" : "undo"].push({ sheet: draft.sheet, place: step.place });
  draft.sheet = step.sheet;
  endStep();
  listener();
  return step;
}

export function forgetSteps() {
  steps.undo.length = steps.redo.length = 0;
  endStep();
}
