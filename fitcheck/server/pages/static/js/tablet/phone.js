// The guided check for a driver who is signed in on their own device.

import { sendUnfinished } from "./outbox.js";
import { fetchJson } from "./server.js";
import { answer, flow, part, show } from "./stage.js";
import { runUntilAbandoned, guide } from "./visit.js";

// Nobody else looks at this screen, but answers that have lain this long are no longer about now.
const IDLE_S = 15 * 60;

async function check(signal) {
  const { data } = await fetchJson(flow.dataset.beginUrl, { fields: {}, headers: { "X-CSRFToken": flow.dataset.csrf } });
  if (data?.ticket) return guide(data, signal);
  const view = show("unable");
  if (data?.message) part(view, "message").textContent = data.message;
  await answer(signal);
  location.reload();
  return new Promise(() => {}); // the reload takes it from here
}

window.addEventListener("pageshow", (event) => event.persisted && location.reload());
let left = false;
window.addEventListener("pagehide", () => (left = true));
runUntilAbandoned(() => IDLE_S, check)
  .then(sendUnfinished)
  .then(() => left || location.assign(flow.dataset.exitUrl));
