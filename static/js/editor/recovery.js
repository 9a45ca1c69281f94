// Unsaved work is kept in this browser, so that a reload or a crash loses none of it.
import { draft, isUnsaved, same } from "./draft.js";
import { byId, editor, loaded } from "./page.js";

// Each page has an entry of its own: saving in one tab must not erase what was typed in another.
const prefix = `emclab-draft:${editor.dataset.owner}:`;
const key = prefix + Math.random().toString(36).slice(2);

export function keepWork() {
  try {
    if (isUnsaved()) {
      localStorage.setItem(key, JSON.stringify({ ...draft, at: Date.now() }));
      sessionStorage.setItem(prefix, key);
    } else localStorage.removeItem(key);
    byId("unprotected").hidden = true;
  } catch {
    byId("unprotected").hidden = !isUnsaved();
  }
}

export function dropWork(entry = key) {
  try {
    localStorage.removeItem(entry);
  } catch {
    // Where storage is forbidden, nothing was kept.
  }
}

// Work kept by an earlier version of the page may lack some cells.
const completed = ({ details, rows }) => ({
  details: { ...loaded.sheet.details, ...details },
  rows: rows.map((row) => ({ ...loaded.blank_row, ...row })),
});

function workAt(entry) {
  try {
    const { sheet, base, etag, at } = JSON.parse(localStorage.getItem(entry));
    const work = { entry, sheet: completed(sheet), base: completed(base), etag, at };
    if (!same(work.sheet, loaded.sheet)) return work;
  } catch {
    // An entry that cannot be read is of no use to anyone.
  }
  dropWork(entry);
  return null;
}

// This tab's own unsaved work, or else the latest that any tab left.
export function findWork() {
  try {
    const found = Object.keys(localStorage).filter((entry) => entry.startsWith(prefix)).map(workAt).filter(Boolean);
    return found.find(({ entry }) => entry === sessionStorage.getItem(prefix)) ?? found.sort((a, b) => b.at - a.at)[0];
  } catch {
    return undefined;
  }
}
