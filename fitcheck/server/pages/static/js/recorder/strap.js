// The link to a real strap, over Web Bluetooth. It reconnects until it is closed.

import { offersEcg, parseAnswer, parseEcgFrame, parseHeartRate } from "./packets.js";

// Polar Measurement Data, from Polar's BLE SDK.
const PMD_SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8";
const PMD_CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8";
const PMD_DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8";
const START_ECG = Uint8Array.of(0x02, 0x00, 0x00, 0x01, 0x82, 0x00, 0x01, 0x01, 0x0e, 0x00); // 130 Hz, 14 bits
const STOP_ECG = Uint8Array.of(0x03, 0x00);
const STREAMING_STATUSES = [0, 6]; // success; already in that state

// Web Bluetooth has no time limits of its own.
const CONNECT_MS = 10_000;
const OPERATION_MS = 4000;
const RETRY_MS = 1000;
// Some firmware drops the link whenever it sends ECG, so after this many drops we do without it.
const MOST_ECG_DROPS = 3;

/** Why this browser cannot reach a strap, as the name of a message; null if it can. */
export async function whyNoBluetooth() {
  if (!window.isSecureContext) return "insecure";
  if (!navigator.bluetooth) return "unsupported";
  const available = await navigator.bluetooth.getAvailability?.().catch(() => true);
  return available === false ? "no-adapter" : null;
}

/** Opens the browser's chooser, so it must be called from a tap. */
export async function chooseStrap({ ecg = true } = {}) {
  const wanted = { filters: [{ services: ["heart_rate"] }], optionalServices: [PMD_SERVICE] };
  return new Strap(await navigator.bluetooth.requestDevice(wanted), ecg);
}

/** The strap with this `id`, without a tap and without ECG, if the browser remembers it. Most forget. */
export async function rememberedStrap(id) {
  const devices = await navigator.bluetooth?.getDevices?.().catch(() => []);
  const device = devices?.find((each) => each.id === id);
  return device ? new Strap(device, false) : null;
}

function withTimeout(limitMs, promise) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new DOMException("The strap did not answer.", "TimeoutError")), limitMs);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

class Strap {
  simulated = false;
  #device;
  #listener;
  #subscriptions = new AbortController();
  #queue = Promise.resolve();
  #control = null; // set while a stream may be running
  #onAnswer = null;
  #canAskForEcg;
  #wantsEcg = true;
  #drops = 0;
  #retry;
  #closed = false;

  constructor(device, ecg) {
    this.#device = device;
    this.#canAskForEcg = ecg;
  }

  get id() {
    return this.#device.id;
  }

  now() {
    return performance.now();
  }

  /** `listener` has connected(hasEcg), dropped(), heartRate(packet) and ecg(frame). */
  open(listener) {
    this.#listener = listener;
    // The second try is without ECG if asking for it made the strap hang up.
    return this.#enqueue(() => this.#connect().catch(() => this.#connect()));
  }

  giveUpEcg() {
    this.#wantsEcg = false;
    return this.#enqueue(() => this.#stopEcg());
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#retry);
    // With no stream to stop there is no need to wait, and this ends a pending attempt to connect.
    if (!this.#control) this.#disconnect();
    return this.#enqueue(async () => {
      await this.#stopEcg();
      this.#disconnect();
    });
  }

  // Runs Bluetooth operations one at a time, since overlapping ones can fail.
  #enqueue(work) {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #step(operation, limitMs = OPERATION_MS) {
    const result = await withTimeout(limitMs, operation);
    if (this.#closed) throw new DOMException("The link was closed.", "AbortError");
    return result;
  }

  async #connect() {
    if (this.#closed) return;
    this.#subscriptions = new AbortController();
    try {
      const server = await this.#step(this.#device.gatt.connect(), CONNECT_MS);
      const service = await this.#step(server.getPrimaryService("heart_rate"));
      const measurement = await this.#step(service.getCharacteristic("heart_rate_measurement"));
      await this.#subscribe(measurement, parseHeartRate, (packet) => this.#listener.heartRate(packet));
      // Asked for even when no longer wanted, because a stream left by a dropped link must be stopped.
      const streaming = this.#canAskForEcg && (await this.#startEcg(server).catch(() => false));
      const hasEcg = streaming && this.#wantsEcg;
      if (!hasEcg) await this.#stopEcg();
      if (!server.connected) {
        this.#canAskForEcg = false;
        throw new DOMException("The strap hung up.", "NetworkError");
      }
      const { signal } = this.#subscriptions;
      this.#device.addEventListener("gattserverdisconnected", () => this.#onDrop(), { signal });
      this.#listener.connected(hasEcg);
    } catch (error) {
      this.#disconnect();
      throw error;
    }
  }

  async #subscribe(characteristic, parse, receive) {
    const onValue = (event) => {
      const value = parse(event.target.value);
      if (value) receive(value);
    };
    const { signal } = this.#subscriptions;
    characteristic.addEventListener("characteristicvaluechanged", onValue, { signal });
    await this.#step(characteristic.startNotifications());
  }

  async #startEcg(server) {
    const service = await this.#step(server.getPrimaryService(PMD_SERVICE));
    const control = await this.#step(service.getCharacteristic(PMD_CONTROL));
    if (!offersEcg(await this.#step(control.readValue()))) return false;
    const data = await this.#step(service.getCharacteristic(PMD_DATA));
    await this.#subscribe(control, parseAnswer, (answer) => this.#onAnswer?.(answer));
    await this.#subscribe(data, parseEcgFrame, (frame) => this.#listener.ecg(frame));
    this.#control = control;
    return STREAMING_STATUSES.includes(await this.#command(START_ECG));
  }

  // An H10 that is not told to stop stays on until its battery is flat.
  async #stopEcg() {
    if (this.#control && this.#device.gatt.connected) await this.#command(STOP_ECG).catch(() => {});
    this.#control = null;
  }

  async #command(bytes) {
    const answered = new Promise((resolve) => {
      this.#onAnswer = ({ command, status }) => command === bytes[0] && resolve(status);
    });
    await withTimeout(OPERATION_MS, this.#control.writeValueWithResponse(bytes));
    return withTimeout(OPERATION_MS, answered);
  }

  #disconnect() {
    this.#subscriptions.abort();
    this.#control = null;
    this.#device.gatt.disconnect();
  }

  #onDrop() {
    this.#subscriptions.abort();
    this.#control = null;
    this.#drops += 1;
    if (this.#drops >= MOST_ECG_DROPS) this.#wantsEcg = false;
    this.#listener.dropped();
    this.#reconnectSoon();
  }

  #reconnectSoon() {
    if (this.#closed) return;
    const attempt = () => this.#enqueue(() => this.#connect()).catch(() => this.#reconnectSoon());
    this.#retry = setTimeout(attempt, RETRY_MS);
  }
}
