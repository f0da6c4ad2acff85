// Shows one step at a time, and waits for its answer.

export const flow = document.getElementById("flow");
const stage = document.getElementById("stage");
const bar = document.getElementById("flow-bar");
// A second tap meant for the last step must not answer this one.
const DOUBLE_TAP_MS = 350;

export const part = (root, name) => root.querySelector(`[data-part="${name}"]`);
export const copyOf = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

/** Show the step `name`, from its template or from markup that the server rendered. */
export function show(name, { html, canGoBack = false } = {}) {
  const view = html ? new DOMParser().parseFromString(html, "text/html").body.firstElementChild : copyOf(`step-${name}`);
  stage.replaceChildren(view);
  flow.dataset.step = name;
  for (const widget of flow.querySelectorAll("[data-widget]")) widget.hidden = widget.dataset.widget !== name;
  for (const item of bar.querySelectorAll("li")) {
    item.ariaCurrent = item.dataset.steps.split(" ").includes(name) ? "step" : null;
  }
  bar.hidden = name !== "welcome" && !bar.querySelector("[aria-current]");
  bar.querySelector("[data-answer=back]").disabled = !canGoBack;
  const heading = view.matches("h1") ? view : view.querySelector("h1");
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  window.scrollTo(0, 0);
  return view;
}

/** Leave the parts that this driver will not be asked for out of the list of steps. */
export function listSteps(leftOut) {
  for (const item of bar.querySelectorAll("li")) {
    item.hidden = item.dataset.steps.split(" ").some((step) => leftOut.includes(step));
  }
}

/** Run `work` with a signal that aborts when it ends, or when `signal` does. Its listeners go with it. */
export async function scoped(signal, work) {
  signal.throwIfAborted();
  const scope = new AbortController();
  const aborted = new Promise((_, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason), { signal: scope.signal });
  });
  try {
    return await Promise.race([work(scope.signal), aborted]);
  } finally {
    scope.abort();
  }
}

/** The `data-answer` of the button that is pressed, or of the form that is sent. */
export function answer(signal) {
  const askedAt = performance.now();
  return scoped(signal, (scope) => new Promise((resolve) => {
    flow.addEventListener("click", (event) => {
      const button = event.target.closest("button[data-answer]");
      const bounced = event.detail > 1 && performance.now() - askedAt < DOUBLE_TAP_MS;
      if (button && !bounced) resolve(button.dataset.answer);
    }, { signal: scope });
    flow.addEventListener("submit", (event) => {
      event.preventDefault();
      resolve(event.target.dataset.answer ?? "next");
    }, { signal: scope });
  }));
}

export function pause(ms, signal) {
  return scoped(signal, () => new Promise((resolve) => setTimeout(resolve, ms)));
}
