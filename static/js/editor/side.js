// The side panel. One tab shows the chosen row, which follows the focus; the other shows the whole budget.
import { draft, rowAt, rowById } from "./draft.js";
import { byId, editor, setText, table } from "./page.js";
import { buildForm, views } from "./table.js";

const side = byId("side");
const pane = byId("row-pane");
const tabs = [...side.querySelectorAll("[role=tab]")];
let chosen = null;
let lastCell = null;
let listener;

export const chosenRow = () => rowById(chosen);
// What the server is to send for the panel: the working of the `open` rows, and the `overview`.
export const inView = () => ({
  open: chosenRow()?.source ? [chosen] : [],
  overview: byId("findings").checkVisibility(),
});

// The window's width, too, can bring the overview into view.
export function onViewChange(callback) {
  listener = callback;
  new ResizeObserver(callback).observe(byId("findings"));
}

export function showTab(name) {
  if (name === "row" && !chosenRow() && draft.sheet.rows.length) choose(draft.sheet.rows[0].id);
  side.dataset.tab = name;
  for (const tab of tabs) {
    tab.ariaSelected = tab.dataset.tab === name;
    tab.tabIndex = tab.dataset.tab === name ? 0 : -1;
  }
}

export function drawSide() {
  if (chosen && !chosenRow()) {
    chosen = null;
    showTab("overview");
  }
  setText(byId("row-tab"), chosen ? `Row ${draft.sheet.rows.indexOf(chosenRow()) + 1}` : "Row");
}

// Staying in one row leaves the tab alone, so that the overview can be watched while typing.
export function choose(id) {
  if (id === chosen) return;
  const [before, now] = [views.get(chosen), views.get(id)];
  chosen = id;
  if (before) {
    before.body.classList.remove("chosen");
    before.panel.hidden = true;
    const more = now.panel.querySelector(".more");
    more.open = before.panel.querySelector(".more").open || Boolean(more.querySelector(".error"));
  }
  now.body.classList.add("chosen");
  now.panel.hidden = false;
  pane.scrollTop = 0;
  buildForm(id);
  showTab("row");
  drawSide();
  listener();
}

// In a narrow window the row's panel lies over the table, and only while it is in use.
export function raisePanel() {
  showTab("row");
  side.classList.add("raised");
}

export function leavePanel() {
  side.classList.remove("raised");
  const view = views.get(chosen);
  const isUsable = view?.body.contains(lastCell) && lastCell.checkVisibility() && !lastCell.disabled;
  (isUsable ? lastCell : (view?.cells.get("limits") ?? editor.querySelector("[data-action=add]"))).focus();
}

export function showHelp(topic) {
  raisePanel();
  topic.open = true;
  topic.querySelector("summary").focus();
  topic.scrollIntoView({ block: "nearest" });
}

editor.addEventListener("focusin", ({ target }) => {
  side.classList.toggle("raised", pane.contains(target));
  if (!table.contains(target) || !rowAt(target)) return;
  lastCell = target;
  choose(rowAt(target).id);
});

// The number, u and the marks cannot take the focus, so a click on them gives it to the row's limits.
table.addEventListener("click", ({ target }) => {
  const row = !target.closest("input, select:enabled, button") && rowAt(target);
  if (!row) return;
  views.get(row.id).cells.get("limits").focus();
  showTab("row");
});

for (const [index, tab] of tabs.entries()) {
  tab.addEventListener("click", (event) => {
    event.preventDefault();
    showTab(tab.dataset.tab);
  });
  tab.addEventListener("keydown", (event) => {
    const next = { ArrowLeft: tabs.at(index - 1), ArrowRight: tabs[index + 1] ?? tabs[0], " ": tab }[event.key];
    if (!next || event.altKey) return;
    event.preventDefault();
    showTab(next.dataset.tab);
    next.focus();
  });
}
