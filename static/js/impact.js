// Has the server decide the remaining statements again, some at a time, and shows how far it is.
import { post } from "./requests.js";

async function decideAll(notice) {
  const progress = notice.querySelector("progress");
  const status = notice.querySelector("[role=status]");
  for (;;) {
    const answer = (await post(notice.dataset.pending, {}).catch(() => null))?.json();
    if (!answer) {
      status.textContent = "It has stopped. Reload the page to go on.";
      return;
    }
    if (!answer.pending) return location.reload();
    progress.value = progress.max - answer.pending;
    status.textContent = `${answer.pending} still to be decided again.`;
  }
}

for (const notice of document.querySelectorAll("[data-pending]")) decideAll(notice);
