// The draft editor: what each control does.
import { dropBlock } from "./copy.js";
import { drawCorrelations, typedCorrelations } from "./correlations.js";
import { drawDetails } from "./details.js";
import {
  change,
  copy,
  draft,
  endStep,
  forgetSteps,
  isUnsaved,
  onChange,
  rowAt,
  rowById,
  steps,
  travel,
} from "./draft.js";
import { enter, goTo } from "./focus.js";
import { listenForKeys } from "./keys.js";
import { byId, editor, lines, loaded, say, setText } from "./page.js";
import "./paste.js";
import { dropWork, findWork, keepWork } from "./recovery.js";
import { endRenaming, rename } from "./renaming.js";
import { analyse, askAgain, fillPanel, outdate, showPreview, simulate } from "./results.js";
import { addRow, duplicateRow, moveRow, restoreExample, sectionFrom, setCell } from "./rows.js";
import { adopt, send } from "./saving.js";
import { drawSide, leavePanel, onViewChange, raisePanel, showHelp, showTab } from "./side.js";
import { listedIn } from "./sources.js";
import { drawRows, views } from "./table.js";

function draw() {
  drawDetails(draft.sheet.details);
  drawCorrelations(draft.sheet);
  drawRows();
  drawSide();
  const count = draft.sheet.rows.filter((row) => row.mark === "example").length;
  byId("examples").toggleAttribute("hidden", !count);
  setText(byId("example-count"), count === 1 ? "1 value is an example." : `${count} values are examples.`);
  for (const direction of ["undo", "redo"]) byId(direction).ariaDisabled = String(!steps[direction].length);
  say(isUnsaved() ? "Unsaved changes" : "");
}

function redraw({ changed = true } = {}) {
  if (changed) outdate();
  // The server works while the page is drawn.
  askAgain();
  dropBlock();
  draw();
  keepWork();
}

// The rows under a heading are settled when it is entered: typing may pass through a neighbour's name.
let section = [];
editor.addEventListener("focusin", ({ target }) => {
  endStep();
  endRenaming();
  if (target.dataset.field === "group") section = sectionFrom(rowAt(target)).map((row) => row.id);
});

function typedInRow(row, input) {
  const { field } = input.dataset;
  if (field === "group") for (const id of section) setCell(rowById(id) ?? row, field, input.value);
  else if (field === "symbol") rename(row, input.value);
  else if (field === "covers")
    row.covers = [...new Set([...lines(row.covers), input.value])].filter(Boolean).join("\n");
  else if (input.type === "checkbox") setCell(row, field, input.checked ? "yes" : "");
  else setCell(row, field, input.closest(".list") ? listedIn(input.closest(".list")) : input.value);
}

editor.addEventListener("input", ({ target }) => {
  if (target.id === "target") return analyse();
  const field = target.closest("#correlations") ? "correlations" : target.dataset.field;
  if (!field) return;
  const row = rowAt(target);
  change(
    ({ details }) => {
      if (row) typedInRow(row, target);
      else details[field] = field === "correlations" ? typedCorrelations() : target.value;
    },
    { input: target.matches("select, [type=checkbox]") ? null : target, place: [row?.id, field] },
  );
});

// An edit made by a button: `field` is where the focus belongs afterwards, and after undoing it.
function edit(row, field, act) {
  let focused = row;
  change(
    () => {
      focused = act() ?? row;
    },
    { place: [row?.id, field] },
  );
  goTo(focused?.id, field);
}

function move(row, step) {
  change(() => moveRow(row, step), { place: [row.id, "symbol"] });
}

function mark(row, value, nextButton) {
  change(() => setCell(row, "mark", value), { place: [row.id, "limits"] });
  enter(views.get(row.id).panel.querySelector(`[data-action=${nextButton}]`));
}

function step(direction) {
  const taken = travel(direction);
  if (!taken) return say(`Nothing to ${direction}`);
  // The button keeps the focus, so that it can be pressed again.
  if (taken.place && document.activeElement !== byId(direction)) goTo(...taken.place);
}

const work = findWork();

function restoreWork() {
  if (isUnsaved()) return say("Save or undo your present changes first");
  adopt(work);
  forgetSteps();
  redraw();
  if (byId("unprotected").hidden) dropWork(work.entry);
  offerWork("restored");
}

function offerWork(state) {
  byId("recovered").hidden = false;
  for (const part of byId("recovered").querySelectorAll("[data-state]")) part.hidden = part.dataset.state !== state;
  for (const time of byId("recovered").querySelectorAll("time")) {
    time.textContent = new Date(work.at).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  }
}

const actions = {
  save: () => send(editor.dataset.save, {}, redraw),
  submit: () => send(editor.dataset.save, { submit: true }, redraw),
  "save-as-new": () => send(editor.dataset.saveAsNew, {}, redraw),
  split: (_, button) => send(editor.dataset.save, { split: button.dataset.frequency }, redraw),
  merge(_, button) {
    const chosen = [...byId("conflict").querySelectorAll(":checked")].map((radio) => [radio.name, radio.value]);
    send(editor.dataset.merge, { choices: Object.fromEntries(chosen), compared_with: button.dataset.etag }, redraw);
  },
  undo: () => step("undo"),
  redo: () => step("redo"),
  "restore-work": restoreWork,
  "discard-work"(_, button) {
    dropWork(work.entry);
    byId("recovered").hidden = true;
    if (!button.closest("[data-state=restored]")) return;
    // Work on an older state leaves nothing to go back to but the stored draft.
    if (work.etag !== loaded.etag) {
      draft.sheet = copy(draft.base);
      dropWork();
      location.reload();
    } else change((sheet) => Object.assign(sheet, copy(draft.base)));
  },
  go: (_, button) => goTo(button.dataset.row, button.dataset.input),
  source: (row) => goTo(row.id, "source"),
  leave: leavePanel,
  help: (_, button) => showHelp(byId(button.dataset.topic)),
  add: () => edit(draft.sheet.rows.at(-1), "symbol", () => addRow()),
  insert: (row) => edit(row, "symbol", () => addRow(draft.sheet.rows.indexOf(row) + 1)),
  duplicate: (row) => edit(row, "symbol", () => duplicateRow(row)),
  up: (row) => move(row, -1),
  down: (row) => move(row, 1),
  delete(row) {
    edit(row, "symbol", () => {
      const { rows } = draft.sheet;
      const index = rows.indexOf(row);
      rows.splice(index, 1);
      return rows[index] ?? rows.at(-1);
    });
    say(`${row.symbol} deleted. Undo brings it back.`);
  },
  section: (row) =>
    edit(row, "group", () => {
      for (const each of sectionFrom(row)) setCell(each, "group", "New section");
    }),
  keep: (row) => mark(row, "example_kept", "unkeep"),
  unkeep: (row) => mark(row, "example", "keep"),
  "keep-all"() {
    change(({ rows }) => {
      for (const row of rows) if (row.mark === "example") setCell(row, "mark", "example_kept");
    });
    editor.querySelector("[data-action=save]").focus();
  },
  restore: (row) => edit(row, "limits", () => restoreExample(row)),
  uncover: (row, button) =>
    edit(row, "covers", () => {
      row.covers = lines(row.covers)
        .filter((key) => key !== button.dataset.quantity)
        .join("\n");
    }),
  correlate() {
    change(
      ({ details }) => {
        details.correlations = [...lines(details.correlations), "\t\t"].join("\n");
      },
      { place: ["", "correlations"] },
    );
    byId("correlations").lastChild.querySelector("select").focus();
  },
  uncorrelate: (_, button) =>
    edit(null, "correlations", () => {
      draft.sheet.details.correlations = typedCorrelations(button.closest("li"));
    }),
  simulate(_, button) {
    if (button.ariaDisabled) return;
    change(
      ({ details }) => {
        for (const [name, text] of Object.entries(loaded.monte_carlo)) details[name] = details[name].trim() || text;
      },
      { place: ["", "monte_carlo_trials"] },
    );
    simulate(button);
  },
};

editor.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-action]");
  if (button) actions[button.dataset.action](rowAt(button), button);
  else if (target.matches(".limits [readonly]")) raisePanel();
});
listenForKeys(actions);
onChange(redraw);
onViewChange(fillPanel);

adopt(loaded);
draw();
showTab("overview");
showPreview(loaded.preview);
// Work typed into an older state of the draft is only offered: it would hide what was stored since.
if (work?.etag === loaded.etag) restoreWork();
else if (work) offerWork("offered");
