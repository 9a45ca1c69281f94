// Pasting a block of cells from a spreadsheet. The texts go in as they are; the server reads them.
import { change, draft, rowAt } from "./draft.js";
import { counted, editor, element, loaded, say, table, warn } from "./page.js";
import { addRow, setCell } from "./rows.js";
import { computedFields } from "./sources.js";
import { columnOf, columns } from "./table.js";

// Spreadsheets quote a cell that holds a tab, a line end or a quotation mark.
function cellsIn(text) {
  const block = [[]];
  const ended = text.replace(/\r\n?/g, "\n").replace(/\n*$/, "\n");
  for (const [, quoted, plain, end] of ended.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/gy)) {
    block.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end === "\n") block.push([]);
  }
  return block.slice(0, -1);
}

// A name that is not known stays as it is, and gets its message beside the field.
function distributionNamed(text) {
  const letters = text.toLowerCase().replace(/[^a-z0-9]/g, "");
  return Object.entries(loaded.distribution_names).find(([, names]) => names.includes(letters))?.[0] ?? text;
}

function refuse(reason) {
  const link = element("a", { href: editor.dataset.import, target: "_blank" }, "import it as a spreadsheet");
  warn(`Nothing was pasted: ${reason} For a whole budget in another layout, `, link, ".");
  say("Nothing was pasted");
}

// Returns how many cells were left out because the row works them out itself.
function fillRow(row, fields, cells) {
  if (cells[fields.indexOf("limits")]) setCell(row, "source", "");
  const computed = computedFields(row, draft.sheet.details);
  let skipped = 0;
  cells.slice(0, fields.length).forEach((text, index) => {
    const field = fields[index];
    if (computed.includes(field)) skipped += text ? 1 : 0;
    else if (field === "distribution") setCell(row, field, distributionNamed(text));
    else setCell(row, field, field === "rationale" ? text : text.replace(/\s+/g, " "));
  });
  return skipped;
}

table.addEventListener("paste", (event) => {
  const { field } = event.target.dataset;
  const text = event.clipboardData.getData("text/plain");
  const start = columnOf(event.target);
  // Lines pasted into a rationale are its paragraphs.
  if (start < 0 || field === "rationale" || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = cellsIn(text);
  const fields = columns().slice(start);
  const first = rowAt(event.target);
  const top = draft.sheet.rows.indexOf(first);
  if (top + block.length > loaded.most_rows) return refuse(`a budget has at most ${loaded.most_rows} rows.`);
  const width = Math.max(...block.map((cells) => cells.findLastIndex(Boolean) + 1));
  if (width > fields.length) {
    return refuse(`the block has ${width} columns, and from here there are ${fields.length}: ${fields.join(", ")}.`);
  }
  const added = Math.max(0, top + block.length - draft.sheet.rows.length);
  const isCut = (cells, index) => cells[fields.indexOf("limits")] && draft.sheet.rows[top + index]?.source;
  const cut = block.filter(isCut).length;
  let skipped = 0;
  change(
    ({ rows }) => {
      for (const [index, cells] of block.entries()) skipped += fillRow(rows[top + index] ?? addRow(), fields, cells);
    },
    { place: [first.id, field] },
  );
  say(
    [
      `Pasted ${counted(block.length, "row")}`,
      added && `${added} new`,
      cut && `${cut} now typed and no longer linked or worked out`,
      skipped && `${counted(skipped, "computed cell")} left out`,
    ]
      .filter(Boolean)
      .join(", "),
  );
});
