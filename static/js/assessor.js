// A report dropped anywhere on the page is checked at once; the browser would otherwise open it.
const form = document.querySelector("form.drop");
if (form) {
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    const { files } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    form.classList.remove("over");
    form.elements.file.files = files;
    form.requestSubmit();
  });
}
