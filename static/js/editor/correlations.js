// The list of correlations. The draft holds it as lines of symbol, symbol and r, with tabs between.
import { byId, lines, show } from "./page.js";

const list = byId("correlations");
const template = byId("correlation-template").content.firstElementChild;
const partsOf = (item) => [...item.querySelectorAll("select, input")];

export function typedCorrelations(leftOut = null) {
  const items = [...list.children].filter((item) => item !== leftOut);
  return items.map((item) => partsOf(item).map((part) => part.value.replaceAll("\t", " ")).join("\t")).join("\n");
}

export function drawCorrelations({ details, rows }) {
  const pairs = lines(details.correlations);
  const symbols = rows.map((row) => row.symbol.trim()).filter(Boolean);
  while (list.children.length > pairs.length) list.lastChild.remove();
  pairs.forEach((pair, index) => {
    const item = list.children[index] ?? list.appendChild(document.importNode(template, true));
    if (item.dataset.symbols !== symbols.join()) {
      item.dataset.symbols = symbols.join();
      for (const select of item.querySelectorAll("select")) {
        select.replaceChildren(new Option("Choose…", ""), ...symbols.map((symbol) => new Option(symbol, symbol)));
      }
    }
    partsOf(item).forEach((part, place) => show(part, pair.split("\t")[place]));
    for (const control of item.querySelectorAll("[data-label]")) control.ariaLabel = `${control.dataset.label} ${index + 1}`;
  });
}
