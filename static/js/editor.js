// The draft editor. `sheet` holds what is typed; the server reads it, evaluates it and merges it.
import {
  bodyOf, coveredBy, details, drawDetails, drawPreview, drawRow, drawRows, dropFigures, goTo, table, unfold,
} from "./editor-table.js";

const PAUSE_MS = 150;
const PATIENCE_MS = 30000;
const VALUE_FIELDS = ["distribution", "limits", "k", "sensitivity", "estimate"];

const byId = (id) => document.getElementById(id);
const editor = byId("editor");
const conflict = byId("conflict");
const loaded = JSON.parse(byId("editor-state").textContent);

let sheet, base, etag;
let edits = 0; // an answer that was asked for before the latest edit is out of date
let timer;
let busy = false;
let leaving = false;
let rowsAdded = 0;
const examples = new Map(); // row id → the example row as it was before its value was edited
const deleted = [];

const isEdited = (row) => examples.has(row.id);
const rowAt = (node) => sheet.rows.find((row) => row.id === node.closest("tbody")?.dataset.id);
const same = (a, b) => Object.keys(a).every((name) => a[name] === b[name]);
const isUnsaved = () => !same(sheet.details, base.details) || sheet.rows.length !== base.rows.length
  || sheet.rows.some((row, index) => !same(row, base.rows[index]));

// Talking to the server

async function ask(url, body) {
  // Signing in again in another tab changes the token, and the cookie has the new one.
  const token = document.cookie.match(/(?:^|; )\w*csrftoken=([^;]+)/)?.[1] ?? editor.dataset.csrf;
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-CSRFToken": token },
    body: JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (response.ok) return response.json();
  if (response.type === "opaqueredirect" || response.status === 403) {
    throw new Error("You are signed out, or may no longer edit. Sign in again in another tab.");
  }
  const refusal = await response.json().catch(() => null);
  throw new Error(refusal?.error?.message ?? `The server failed (HTTP ${response.status}).`);
}

function warn(text) {
  byId("alert").textContent = text;
  byId("alert").hidden = !text;
}

function showPreview(preview) {
  drawPreview(preview);
  editor.classList.remove("pending");
}

async function refresh() {
  const askedAt = edits;
  try {
    const { preview } = await ask(editor.dataset.preview, { sheet });
    if (askedAt !== edits) return;
    showPreview(preview);
    warn("");
  } catch (error) {
    if (askedAt !== edits) return;
    dropFigures();
    warn(`${error.message} Your typing is still on this page.`);
    byId("status").textContent = error.message;
  }
}

function drawSummary() {
  const count = sheet.rows.filter((row) => row.mark === "example").length;
  byId("examples").hidden = !count;
  byId("example-count").textContent = count === 1 ? "1 value is an example." : `${count} values are examples.`;
  byId("undelete").hidden = !deleted.length;
  byId("undelete").textContent = `Bring back ${deleted.at(-1)?.row.symbol ?? ""}`;
  byId("status").textContent = isUnsaved() ? "Unsaved changes" : "";
}

// Call after any change to `sheet`, with the row if no other is affected.
function changed(row) {
  if (row) drawRow(row, isEdited(row));
  else drawRows(sheet.rows, isEdited);
  drawSummary();
  edits += 1;
  editor.classList.add("pending");
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
}

function adopt(answer) {
  ({ sheet, base, etag } = answer);
  edits += 1;
  examples.clear();
  drawDetails(sheet.details);
  drawRows(sheet.rows, isEdited);
  drawSummary();
  showPreview(answer.preview);
}

async function send(url, more = {}) {
  if (busy) return;
  busy = true;
  clearTimeout(timer);
  const askedAt = (edits += 1);
  let status = "Not saved";
  byId("status").textContent = "Working…";
  warn("");
  try {
    const answer = await ask(url, { sheet, base, etag, ...more });
    status = receive(answer, askedAt === edits) ?? status;
  } catch (error) {
    dropFigures();
    warn(`Not saved. ${error.message} Your typing is still on this page.`);
    byId("alert").focus();
  }
  byId("status").textContent = status;
  busy = leaving;
}

// `current` is false if typing went on meanwhile: the answer must not overwrite that.
function receive(answer, current) {
  if (answer.outcome === "left") {
    leaving = true;
    location.assign(answer.url);
    return "Saved";
  }
  if (answer.outcome === "conflict") {
    conflict.innerHTML = answer.html;
    conflict.hidden = false;
    conflict.focus();
    refresh();
  } else if (answer.outcome === "invalid" && current) {
    showPreview(answer.preview);
    goTo(answer.preview.errors[0].row, answer.preview.errors[0].field);
  } else if (answer.outcome === "merged" && current) {
    adopt(answer);
    conflict.hidden = true;
    return "Merged. Check, then save.";
  } else if (answer.outcome === "saved") {
    conflict.hidden = true;
    if (current) adopt(answer);
    else ({ base, etag } = answer);
    if (answer.not_submitted) {
      warn(`Saved, but not submitted. ${answer.not_submitted}`);
      byId("obstacles")?.querySelector("button")?.focus();
      return "Saved, not submitted";
    }
    return current ? "Saved" : "Unsaved changes";
  }
  return null;
}

// Editing

// The lab's own figure must never be credited to the template's source.
function disown(row) {
  const credit = base.rows.find((stored) => stored.id === row.id && stored.mark)?.rationale ?? row.rationale;
  examples.set(row.id, { ...row });
  Object.assign(row, { mark: "", example_source: "", rationale: row.rationale.replace(credit, "").trim() });
}

function typed({ target }) {
  const field = target.dataset.field;
  if (!field) return;
  if (details.contains(target)) {
    sheet.details[field] = target.value;
    drawDetails(sheet.details);
    changed();
    return;
  }
  const row = rowAt(target);
  if (row.mark && VALUE_FIELDS.includes(field)) disown(row);
  if (field === "covers") row.covers = [...new Set([...coveredBy(row), target.value])].filter(Boolean).join("\n");
  else if (target.type === "checkbox") row[field] = target.checked ? "yes" : "";
  else row[field] = target.value;
  changed(row);
}

function insert(cells, stem, index) {
  let number = 1;
  while (sheet.rows.some((row) => row.symbol === stem + number)) number += 1;
  const row = { ...cells, id: `new${(rowsAdded += 1)}`, symbol: stem + number };
  sheet.rows.splice(index, 0, row);
  changed();
  goTo(row.id, "symbol");
}

function move(row, step) {
  const index = sheet.rows.indexOf(row);
  if (!sheet.rows[index + step]) return;
  sheet.rows.splice(index + step, 0, ...sheet.rows.splice(index, 1));
  changed();
}

function mark(row, value, nextButton) {
  row.mark = value;
  changed(row);
  bodyOf(row.id).querySelector(`[data-action=${nextButton}]`).focus();
}

const actions = {
  save: () => send(editor.dataset.save),
  submit: () => send(editor.dataset.save, { submit: true }),
  "save-as-new": () => send(editor.dataset.saveAsNew),
  merge(_, button) {
    const chosen = [...conflict.querySelectorAll(":checked")].map((radio) => [radio.name, radio.value]);
    send(editor.dataset.merge, { choices: Object.fromEntries(chosen), compared_with: button.dataset.etag });
  },
  go: (_, button) => goTo(button.dataset.row, button.dataset.input),
  more: (row, button) => unfold(bodyOf(row.id), button.getAttribute("aria-expanded") !== "true"),
  add: () => insert({ ...loaded.blank_row, name: "New contribution" }, "d_new", sheet.rows.length),
  duplicate: (row) => insert(row, row.symbol.includes("_") ? row.symbol : `${row.symbol}_`, sheet.rows.indexOf(row) + 1),
  up: (row) => move(row, -1),
  down: (row) => move(row, 1),
  delete(row) {
    const index = sheet.rows.indexOf(row);
    deleted.push({ row, index });
    sheet.rows.splice(index, 1);
    changed();
    goTo((sheet.rows[index] ?? sheet.rows.at(-1))?.id, "symbol");
  },
  undelete() {
    const { row, index } = deleted.pop();
    if (!sheet.rows.some(({ id }) => id === row.id)) sheet.rows.splice(index, 0, row);
    changed();
    goTo(row.id, "symbol");
  },
  keep: (row) => mark(row, "example_kept", "unkeep"),
  unkeep: (row) => mark(row, "example", "keep"),
  "keep-all"() {
    for (const row of sheet.rows) if (row.mark === "example") row.mark = "example_kept";
    changed();
    editor.querySelector("[data-action=save]").focus();
  },
  restore(row) {
    for (const name of [...VALUE_FIELDS, "mark", "example_source", "rationale"]) row[name] = examples.get(row.id)[name];
    examples.delete(row.id);
    changed(row);
    goTo(row.id, "limits");
  },
  uncover(row, button) {
    row.covers = coveredBy(row).filter((key) => key !== button.dataset.quantity).join("\n");
    changed(row);
    goTo(row.id, "covers");
  },
};

function keyInTable(event) {
  const { key, target } = event;
  const row = rowAt(target);
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[key];
  if (!row || !step || !target.dataset.field || event.isComposing) return;
  const isArrow = key !== "Enter";
  // Lists keep their arrows, and a rationale keeps Shift + Enter and its arrows until the caret is at an end.
  if (target.matches("select") && isArrow) return;
  if (target.matches("textarea") && !event.altKey) {
    if (isArrow ? target.selectionStart !== (step < 0 ? 0 : target.value.length) : event.shiftKey) return;
  }
  event.preventDefault();
  if (event.altKey && isArrow) return move(row, step);
  for (let index = sheet.rows.indexOf(row) + step; sheet.rows[index]; index += step) {
    const next = bodyOf(sheet.rows[index].id).querySelector(`[data-field=${target.dataset.field}]`);
    if (next.hidden) continue;
    if (next.closest(".more")) unfold(next.closest("tbody"), true);
    next.focus();
    if (next.type === "text") next.select();
    return;
  }
}

editor.addEventListener("input", typed);
editor.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-action]");
  if (button) actions[button.dataset.action](rowAt(button), button);
});
table.addEventListener("keydown", keyInTable);
document.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  actions.save();
});
window.addEventListener("beforeunload", (event) => {
  if (!leaving && isUnsaved()) event.preventDefault();
});

adopt(loaded);
