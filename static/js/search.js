// The search box: hits as one types, and the keys that reach them. Enter with no hit chosen opens them as a page.
const form = document.querySelector(".search-box");
const box = form.elements.q;
const list = form.querySelector(".suggestions");
const spoken = form.querySelector("[aria-live]");
const PAUSE_MS = 120;
let waiting;
let asking;

function close() {
  clearTimeout(waiting);
  asking?.abort();
  list.hidden = true;
}

async function suggest() {
  asking = new AbortController();
  try {
    const query = new URLSearchParams({ q: box.value, box: 1 });
    const answer = await fetch(`${form.action}?${query}`, { signal: asking.signal });
    // After a sign-out, Enter leads to the page that says so.
    if (!answer.ok || answer.redirected) return close();
    list.innerHTML = await answer.text();
    list.hidden = false;
    spoken.textContent = `${list.querySelectorAll("a").length} found. Use the arrow keys to choose.`;
  } catch (error) {
    if (error.name !== "AbortError") close();
  }
}

box.addEventListener("input", () => {
  clearTimeout(waiting);
  asking?.abort();
  if (box.value.trim()) waiting = setTimeout(suggest, PAUSE_MS);
  else close();
});

form.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step && !list.hidden) {
    const stops = [box, ...list.querySelectorAll("a")];
    stops.at((stops.indexOf(document.activeElement) + step) % stops.length).focus();
    event.preventDefault();
  } else if (event.key === "Escape") {
    if (list.hidden) return box.blur();
    box.focus();
    close();
    event.preventDefault();
  } else if (event.key === "Backspace" || (event.key.length === 1 && !event.ctrlKey && !event.metaKey)) {
    box.focus();
  }
});

// Safari gives a clicked link no focus, so the list would close before the click.
list.addEventListener("mousedown", (event) => event.preventDefault());
list.addEventListener("click", close);
form.addEventListener("focusout", ({ relatedTarget }) => {
  if (!form.contains(relatedTarget)) close();
});

document.addEventListener("keydown", (event) => {
  const withControl = event.ctrlKey || event.metaKey;
  const isTyping = event.target.matches("textarea, select, input:not([type=checkbox], [type=radio], [type=file])");
  if (withControl ? event.key.toLowerCase() === "k" : event.key === "/" && !isTyping) {
    event.preventDefault();
    box.focus();
    box.select();
  }
});
