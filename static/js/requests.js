// The one way that a script posts to the server.

// Signing in again in another tab changes the token, and the cookie has the new one.
function csrfToken() {
  const cookie = document.cookie.match(/(?:^|; )\w*csrftoken=([^;]+)/);
  return cookie?.[1] ?? document.querySelector("[name=csrfmiddlewaretoken]")?.value;
}

function answerOf(request, url) {
  const { status, responseText: text, responseURL } = request;
  const redirected = responseURL !== new URL(url, location.href).href;
  return {
    status,
    text,
    url: responseURL,
    ok: status >= 200 && status < 300,
    atSignIn: redirected && text.includes('type="password"'),
    json() {
      try {
        return JSON.parse(text);
      } catch {
        return null;
      }
    },
  };
}

// `body` is a FormData, or a value to send as JSON. A `progress` element follows the upload, after which
// `onSent` is called. Rejects if no answer comes, and never settles once `signal` aborts.
export function post(url, body, { progress, onSent, signal, timeout = 0, once = false } = {}) {
  return new Promise((resolve, reject) => {
    // fetch() cannot report the progress of an upload.
    const request = new XMLHttpRequest();
    if (progress) {
      Object.assign(progress, { hidden: false, value: 0 });
      request.upload.onprogress = ({ loaded, total }) => Object.assign(progress, { max: total, value: loaded });
      request.upload.onload = () => {
        progress.removeAttribute("value");
        onSent?.();
      };
    }
    request.onload = () => resolve(answerOf(request, url));
    request.onerror = request.ontimeout = () => reject(new Error("The server cannot be reached."));
    signal?.addEventListener("abort", () => request.abort());
    request.open("POST", url);
    request.timeout = timeout;
    request.setRequestHeader("X-CSRFToken", csrfToken());
    // The page's own token differs with each rendering, so it tells a retry from another visit.
    if (once) request.setRequestHeader("Idempotency-Key", document.querySelector("[name=csrfmiddlewaretoken]").value);
    if (body instanceof FormData) {
      // Django would prefer the form's own token, which may be the old one.
      body.delete("csrfmiddlewaretoken");
      request.send(body);
    } else {
      request.setRequestHeader("Content-Type", "application/json");
      request.send(JSON.stringify(body));
    }
  });
}
