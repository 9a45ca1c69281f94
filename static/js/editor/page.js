// What every part of the editor needs of the page.

export const byId = (id) => document.getElementById(id);
export const editor = byId("editor");
export const table = byId("rows");
export const loaded = JSON.parse(byId("editor-state").textContent);

export const lines = (text) => (text ?? "").split("\n").filter(Boolean);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function element(tag, properties = {}, ...children) {
  const { dataset, ...others } = properties;
  const made = Object.assign(document.createElement(tag), others);
  Object.assign(made.dataset, dataset);
  made.append(...children);
  return made;
}

// A list that lacks the text gains it, so that what was pasted or stored is never shown as something else.
export function show(input, text) {
  if (input.type === "checkbox") input.checked = Boolean(text);
  else if (input.value !== text || input.selectedIndex < 0) {
    if (input.options && ![...input.options].some((option) => option.value === text)) {
      input.add(new Option(text.replaceAll("|", ": ") || "—", text));
    }
    input.value = text;
  }
}

export function say(text) {
  setText(byId("status"), text);
}

export function warn(...content) {
  byId("alert").replaceChildren(...content);
  byId("alert").hidden = !content.length;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const markup = new WeakMap();

// Markup that is unchanged stays in place, and with it the focus and the scroll position.
export function drawMarkup(container, html) {
  if (markup.get(container) === html && container.hasChildNodes() === Boolean(html)) return;
  markup.set(container, html);
  container.innerHTML = html;
}

// Call when the markup has been altered in place.
export const forgetMarkup = (container) => markup.delete(container);
