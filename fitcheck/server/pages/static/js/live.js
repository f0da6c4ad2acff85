// Keeps every element that has `data-live="MILLISECONDS"` and an id up to date, by fetching the page again
// (or the address in `data-live-from`). An element stops when its fresh copy no longer has the attribute.
// In a hidden tab it waits, unless it has `data-live-unseen`.
// A form with `data-live-search="ID"` puts its fields in the address and refreshes that element as one types.

const offline = document.getElementById("offline");
const TIMEOUT_MS = 15000;
const TYPING_PAUSE_MS = 200;
const versions = new WeakMap(); // lets the server answer "unchanged" without rendering
const newestRequests = new WeakMap();

async function refresh(region) {
  const request = Symbol();
  newestRequests.set(region, request);
  const response = await fetch(region.dataset.liveFrom ?? location.href, {
    headers: versions.has(region) ? { "If-None-Match": versions.get(region) } : {},
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.redirected) return location.reload(); // signed out
  if (response.status === 304) return;
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (newestRequests.get(region) !== request) return; // a slow answer must not undo a later search
  update(region, page.getElementById(region.id));
  document.title = page.title;
  if (response.headers.has("ETag")) versions.set(region, response.headers.get("ETag"));
}

function update(region, fresh) {
  if (fresh.innerHTML !== region.innerHTML) {
    const focused = region.contains(document.activeElement) && document.activeElement.getAttribute("href");
    region.replaceChildren(...fresh.childNodes);
    if (focused) region.querySelector(`a[href="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  }
  if (fresh.dataset.live) region.dataset.live = fresh.dataset.live;
  else delete region.dataset.live;
}

async function tryRefresh(region) {
  try {
    await refresh(region);
    offline.hidden = true;
  } catch {
    offline.hidden = false;
  }
}

// Until the time is up, or the tab is looked at again.
function pause(milliseconds) {
  return new Promise((resolve) => {
    const timer = setTimeout(wake, milliseconds);
    document.addEventListener("visibilitychange", wake);
    function wake() {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", wake);
      resolve();
    }
  });
}

async function follow(region) {
  while (region.dataset.live) {
    await pause(Number(region.dataset.live));
    if (!document.hidden || "liveUnseen" in region.dataset) await tryRefresh(region);
  }
}

function searchAsOneTypes(form) {
  let timer;
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`);
      tryRefresh(document.getElementById(form.dataset.liveSearch));
    }, TYPING_PAUSE_MS);
  });
}

document.querySelectorAll("[data-live]").forEach(follow);
document.querySelectorAll("[data-live-search]").forEach(searchAsOneTypes);
