// Sends the PDFs as soon as they are chosen or dropped, also those within a dropped folder.
const MAX_FILES = 100;
const form = document.getElementById("pdf-drop");
const input = document.getElementById("pdf-files");

function send() {
  const count = input.files.length;
  let fault = count ? "" : "No PDF was found there.";
  if (count > MAX_FILES) fault = `These are ${count} files. Send at most ${MAX_FILES} at a time.`;
  document.getElementById("pdf-fault").textContent = fault;
  if (!fault) form.requestSubmit();
}

async function pdfsIn(folder) {
  const reader = folder.createReader();
  const files = [];
  // A folder hands over its entries in batches, and then an empty one.
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    for (const entry of entries) {
      if (entry.isDirectory) files.push(...(await pdfsIn(entry)));
      else if (/\.pdf$/i.test(entry.name))
        files.push(await new Promise((resolve, reject) => entry.file(resolve, reject)));
    }
  }
}

input.addEventListener("change", send);
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  form.classList.add("over");
});
document.addEventListener("dragleave", () => form.classList.remove("over"));
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  form.classList.remove("over");
  const found = [...event.dataTransfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? pdfsIn(entry) : (item.getAsFile() ?? []);
  });
  const chosen = new DataTransfer();
  for (const file of (await Promise.all(found)).flat()) chosen.items.add(file);
  input.files = chosen.files;
  send();
});
