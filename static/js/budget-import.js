// The import page. The server reads and checks; this only sends the file again with each correction.
// A control's id is the name of its correction, followed by "~n" where it appears more than once.
import { post } from "./requests.js";

const source = document.getElementById("source");
const preview = document.getElementById("preview");
const status = document.getElementById("status");
const { file, text } = source.elements;
let corrections = {};
let layout = "";
let firstCorner = null;
let latest = 0;
let storing = false;
let typing;

const nameOf = (control) => control.dataset.list ?? control.id.split("~")[0];
const isTyped = (control) => control.matches("input:not([type=checkbox])");

async function send({ store = false, keepAs = null } = {}) {
  const request = ++latest;
  if (!file.files.length && !text.value.trim()) {
    preview.replaceChildren();
    status.textContent = "";
    return;
  }
  const body = new FormData(source);
  body.set("corrections", JSON.stringify(corrections));
  body.set("layout", layout);
  if (keepAs !== null) body.set("keep_layout", keepAs);
  if (store) body.set("store", "yes");
  storing = store;
  status.textContent = store ? "Creating…" : "Reading…";
  try {
    const response = await post(location.pathname, body, { once: store });
    const answer = response.text;
    if (response.status === 201) {
      corrections = {};
      location.assign(JSON.parse(answer).next);
      return;
    }
    if (request !== latest) return;
    if (response.atSignIn || response.status === 403) {
      fail("Your login has expired. Sign in again in another tab, then try again; your corrections are kept.");
    } else if (/^\s*<!doctype/i.test(answer) || response.status >= 500) {
      fail("The server refused this. If you pasted a great many cells, save them as a file instead.");
    } else {
      show(answer);
      status.textContent = response.ok ? "The preview is up to date." : "";
      if (store || keepAs !== null) document.getElementById("refusal")?.focus();
    }
  } catch {
    fail("It could not be sent. Check the connection; if the file has been saved again, choose it anew.");
  }
  storing = false;
}

function fail(message) {
  document.getElementById("failure")?.remove();
  const notice = Object.assign(document.createElement("div"), {
    id: "failure",
    className: "notice bad",
    role: "alert",
    textContent: message,
  });
  preview.prepend(notice);
  notice.scrollIntoView({ block: "nearest" });
  status.textContent = "";
}

// Replaces the preview, keeping what is open, scrolled, focused or typed.
function show(html) {
  const focused = preview.contains(document.activeElement) ? document.activeElement : null;
  const focusId = focused?.id || focused?.closest("details")?.id;
  const open = [...preview.querySelectorAll("details[open]")].map((details) => details.id);
  const scrolled = [...preview.querySelectorAll(".scroll")].map((box) => [box.id, box.scrollLeft, box.scrollTop]);
  const selection = focused && isTyped(focused) && [focused.selectionStart, focused.selectionEnd];
  const top = document.getElementById("layout")?.getBoundingClientRect().top;
  preview.innerHTML = html;
  firstCorner = null;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  for (const input of preview.querySelectorAll("input:not([type=checkbox])")) {
    input.value = corrections[nameOf(input)] ?? input.value;
  }
  // Budgets come and go above the grid while it is being marked.
  const panel = document.getElementById("layout");
  if (panel && open.includes("layout") && top < innerHeight / 2) scrollBy(0, panel.getBoundingClientRect().top - top);
  const again = focusId && document.getElementById(focusId);
  (again?.querySelector("summary") ?? again)?.focus?.({ preventScroll: true });
  if (again && selection) again.setSelectionRange(...selection);
}

function later(delay) {
  latest += 1; // an answer already on its way is out of date
  clearTimeout(typing);
  typing = setTimeout(send, delay);
}

// Corrections name lines and columns, which another region or direction gives another meaning.
function forget(pattern) {
  corrections = Object.fromEntries(Object.entries(corrections).filter(([name]) => !pattern.test(name)));
}

function markCorner(cell) {
  const grid = cell.closest("[data-region]");
  if (!grid.contains(firstCorner)) {
    for (const marked of preview.querySelectorAll(".corner")) marked.classList.remove("corner");
    firstCorner = cell;
    cell.classList.add("corner");
    status.textContent = "Now click the opposite corner.";
    return;
  }
  const region = document.getElementById(grid.dataset.region);
  region.value = `${firstCorner.dataset.place}:${cell.dataset.place}`;
  firstCorner = null;
  region.dispatchEvent(new Event("input", { bubbles: true }));
}

preview.addEventListener("input", ({ target }) => {
  if (storing || target.id === "layout-name" || !target.validity.valid) return;
  if (/\.(region|across|role|kind)$/.test(nameOf(target))) forget(/\.confirmed$/);
  if (/\.(region|across)$/.test(target.id)) forget(new RegExp(`^${target.id.split(".")[0]}[:-]`));
  if (target.id === "layout-used") {
    layout = target.value;
    corrections = {};
  } else if (target.dataset.list) {
    const ticked = target.closest("details").querySelectorAll(":checked");
    corrections[nameOf(target)] = [...ticked].map((box) => box.value).join(" ");
  } else if (target.type === "checkbox") {
    corrections[nameOf(target)] = target.checked ? "yes" : "no";
  } else {
    corrections[nameOf(target)] = target.value;
  }
  later(isTyped(target) ? 600 : 0);
});

preview.addEventListener("click", ({ target }) => {
  if (storing) return;
  if (target.dataset.place) markCorner(target);
  if (target.id !== "store" && target.id !== "keep-layout") return;
  clearTimeout(typing);
  send(target.id === "store" ? { store: true } : { keepAs: document.getElementById("layout-name").value });
});

source.addEventListener("input", ({ target }) => {
  (target === file ? text : file).value = "";
  corrections = {};
  layout = "";
  later(target === file ? 0 : 300);
});
source.addEventListener("submit", (event) => event.preventDefault());

window.addEventListener("beforeunload", (event) => {
  if (Object.keys(corrections).length) event.preventDefault();
});
// The back button restores the chosen file or the pasted cells.
window.addEventListener("pageshow", () => send());
