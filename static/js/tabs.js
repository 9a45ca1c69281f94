// A page's tabs are links to its panels. The address names the panel, or anything inside it.
function show(panel) {
  if (!panel) return;
  for (const each of document.querySelectorAll(".tab-panel")) each.classList.toggle("shown", each === panel);
  for (const tab of document.querySelectorAll("nav.tabs a")) {
    tab.ariaCurrent = tab.hash === `#${panel.id}` ? "true" : null;
  }
}

function showAddressed() {
  const target = document.getElementById(location.hash.slice(1));
  const panel = target?.closest(".tab-panel");
  show(panel);
  if (panel) (panel === target ? document.body : target).scrollIntoView();
}

document.querySelector("nav.tabs")?.addEventListener("click", (event) => {
  const hash = event.target.closest("a")?.hash;
  const panel = hash && document.getElementById(hash.slice(1));
  if (!panel || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  history.replaceState(null, "", hash);
  show(panel);
});
window.addEventListener("hashchange", showAddressed);

// A form that comes back refused opens at its fault.
const fault = document.querySelector(".tab-panel [aria-invalid=true]");
if (fault) {
  show(fault.closest(".tab-panel"));
  fault.focus();
} else {
  showAddressed();
}
