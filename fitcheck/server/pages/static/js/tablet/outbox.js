// Every check is kept on the device first, and sent until the server has taken or refused it.
// The server counts a ticket once, so sending twice is harmless. Its page is tablet/outbox.html.

import { fetchJson } from "./server.js";
import { entries, erase, put } from "./store.js";

const RETRY_MS = 5000;
const REFUSALS = [400, 403];
const UNFINISHED = "unfinished "; // before the ticket, in the key of such an entry
const TOO_LARGE = 413; // comes from a proxy, so it has no message of ours

const root = document.getElementById("outbox");
const part = (name, within = root) => within.querySelector(`[data-part="${name}"]`);
const watchers = new Map(); // by ticket, while its driver is still at the screen
let unfinished = null; // the key of the answers that are being given now, which are not yet to be sent
let saving = Promise.resolve();
let sending = Promise.resolve();
let timer;

/**
 * Keep and send { ticket, fields, takenMs, taken }. Gives { id } or { refusal }. `onDelay(onDisk)` is called
 * after each try that brought neither. Once `signal` aborts, a refusal goes to the notice for all to see.
 */
export async function submitCheck(entry, onDelay, signal) {
  const stored = put(entry);
  saving = Promise.all([saving, stored]).then(() => erase(UNFINISHED + entry.ticket));
  const onDisk = await stored;
  return new Promise((resolve) => {
    if (!signal.aborted) watchers.set(entry.ticket, { resolve, delayed: () => onDelay(onDisk) });
    signal.addEventListener("abort", () => watchers.delete(entry.ticket));
    sendAll();
  });
}

/** Keep an entry like that until `sendUnfinished()` or the page's next load. Without `fields`, drop it. */
export function keepUnfinished(entry) {
  const key = (unfinished = UNFINISHED + entry.ticket);
  saving = saving.then(() => (entry.fields ? put({ ...entry, ticket: key }) : erase(key)));
}

export async function sendUnfinished() {
  const key = unfinished;
  await saving;
  if (unfinished === key) unfinished = null;
  sendAll();
  await sending;
}

const sendable = async () => (await entries()).filter(({ ticket }) => ticket !== unfinished);

function sendAll() {
  clearTimeout(timer);
  sending = sending.then(async () => {
    for (const entry of await sendable()) if (entry.fields) await send(entry);
    const left = await sendable();
    report(left);
    clearTimeout(timer);
    if (left.some((entry) => entry.fields)) timer = setTimeout(sendAll, RETRY_MS);
  });
}

async function send({ ticket, fields, takenMs, taken }) {
  const headers = { "X-Ticket": ticket.replace(UNFINISHED, "") };
  const { status, data } = await fetchJson(root.dataset.url, { fields, headers });
  const tooLarge = status === TOO_LARGE && { field: "recording", message: root.dataset.tooLarge };
  const refusal = tooLarge || (REFUSALS.includes(status) && data?.message && data);
  const watcher = watchers.get(ticket);
  if (refusal?.field === "recording" && fields.recording && fields.abandoned) {
    // A file that is refused must not take a flag with it.
    return send({ ticket, fields: { ...fields, recording: null }, takenMs, taken });
  }
  if (data?.id || (refusal && watcher)) {
    await erase(ticket);
    watcher?.resolve({ id: data?.id, refusal });
  } else if (refusal) {
    await put({ ticket, takenMs, taken, message: refusal.message }); // the answers and the recording go
  } else {
    watcher?.delayed();
  }
}

function report(left) {
  const waiting = left.filter((entry) => entry.fields).length;
  root.hidden = !left.length;
  part("waiting").hidden = !waiting;
  part("count").textContent = waiting;
  const refused = left.filter((entry) => !entry.fields);
  // Drawn again only on a change, or a screen reader would repeat them at every try.
  if (refused.length !== part("refusals").children.length) part("refusals").replaceChildren(...refused.map(notice));
}

function notice({ ticket, taken, message }) {
  const view = root.querySelector("template").content.firstElementChild.cloneNode(true);
  part("taken", view).textContent = taken;
  part("message", view).textContent = message;
  view.querySelector("button").addEventListener("click", async () => {
    await erase(ticket);
    report(await sendable());
  });
  return view;
}

window.addEventListener("online", sendAll);
sendAll();
