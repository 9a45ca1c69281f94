// Copies the table for a word processor, and as text for a spreadsheet.
const part = document.querySelector("[data-copied-part]");

// A spreadsheet would take a cell that starts with one of these for a formula.
const guarded = (text) => (/^[=+\-@]/.test(text) ? `'${text}` : text);
const plain = (element) => guarded(element.textContent.replace(/\s+/g, " ").trim());

function fill(event) {
  const rows = [...part.querySelectorAll("tr")].map((row) => [...row.cells].map(plain).join("\t"));
  const copy = part.cloneNode(true);
  copy.querySelector("table").setAttribute("border", "1");
  for (const cell of copy.querySelectorAll("td")) {
    if (plain(cell).startsWith("'")) cell.textContent = plain(cell);
  }
  event.clipboardData.setData("text/plain", [...rows, ...[...part.querySelectorAll("p")].map(plain)].join("\n"));
  event.clipboardData.setData("text/html", copy.innerHTML);
  event.preventDefault();
}

document.querySelector("[data-copy]")?.addEventListener("click", () => {
  document.addEventListener("copy", fill);
  // The newer Clipboard API is not offered over plain HTTP, which is how many labs serve emclab.
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  document.querySelector("[data-copied]").textContent = isCopied ? "Copied." : "Select the table and copy it.";
});
