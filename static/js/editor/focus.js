// Finding the input of a field, and taking the focus there.
import { detailInputs } from "./details.js";
import { byId, editor } from "./page.js";
import { choose, raisePanel } from "./side.js";
import { buildForm, views } from "./table.js";

export function inputFor(rowId, field) {
  if (!rowId) return field === "correlations" ? byId("add-correlation") : detailInputs.get(field);
  const view = views.get(rowId);
  if (field === "mark") return view?.panel.querySelector("[data-action=keep]");
  if (!view || (field !== "source" && !field.includes("."))) return view?.cells.get(field);
  buildForm(rowId);
  const named = (name) => view.panel.querySelector(`[data-field="${CSS.escape(name)}"]`);
  return named(field) ?? named("source");
}

export function enter(input) {
  const id = input.closest("[data-id]")?.dataset.id;
  if (id) choose(id);
  if (input.closest(".row-panel")) raisePanel();
  if (input.closest("details")) input.closest("details").open = true;
  if (input.closest(".heading")) input.closest(".heading").hidden = false;
  input.focus();
  if (input.matches("[type=text], [data-field=rationale]")) input.select();
}

// A problem of the whole table, such as a quantity that no row covers, leads to "Add row".
export function goTo(rowId, field) {
  const input = inputFor(rowId, field);
  const stays = input && !input.hidden && !input.disabled;
  enter(stays ? input : (inputFor(rowId, "symbol") ?? editor.querySelector("[data-action=add]")));
}
