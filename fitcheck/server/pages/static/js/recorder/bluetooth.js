// The link to a sensor over Web Bluetooth, whichever it is. It reconnects until it is closed.

// Web Bluetooth has no time limits of its own.
const CONNECT_MS = 10_000;
export const OPERATION_MS = 4000;
const RETRY_MS = 1000;
// A page cannot see a pairing prompt. It sees only an operation that takes longer than this.
const PROMPT_AFTER_MS = 2000;
// Twice the 30 s after which Bluetooth itself gives up on pairing.
const PAIRING_MS = 60_000;

/** A failure that trying again cannot mend. `problem` names its message on the sensor's card. */
export class SensorProblem extends Error {
  constructor(problem) {
    super(problem);
    this.problem = problem;
  }
}

/** Why this browser cannot reach a sensor, as the name of a message; null if it can. */
export async function whyNoBluetooth() {
  if (!window.isSecureContext) return "insecure";
  if (!navigator.bluetooth) return "unsupported";
  const available = await navigator.bluetooth.getAvailability?.().catch(() => true);
  return available === false ? "no-adapter" : null;
}

/** Opens the browser's list of heart-rate sensors, so it must be called from a tap. */
export function chooseDevice(optionalServices) {
  return navigator.bluetooth.requestDevice({ filters: [{ services: ["heart_rate"] }], optionalServices });
}

export function withTimeout(limitMs, promise) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new DOMException("The sensor did not answer.", "TimeoutError")), limitMs);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/**
 * A subclass has:
 *   stream     its PolarStream, which is stopped on closing
 *   setUp()    called on each connection; what it resolves with goes to `listener.connected`
 */
export class Link {
  simulated = false;
  listener;
  drops = 0;
  #device;
  #onHint = null;
  #subscriptions = new AbortController();
  #queue = Promise.resolve();
  #retry;
  #closed = false;
  #closing = null;

  constructor(device) {
    this.#device = device;
  }

  get id() {
    return this.#device.id;
  }

  get connected() {
    return this.#device.gatt.connected;
  }

  now() {
    return performance.now();
  }

  /** `listener` has connected() and dropped(). `onHint` is told what the link waits for, until it is open. */
  open(listener, onHint = null) {
    this.listener = listener;
    this.#onHint = onHint;
    const again = (error) => (error instanceof SensorProblem ? Promise.reject(error) : this.#connect());
    return this.enqueue(() => this.#connect().catch(again)).finally(() => (this.#onHint = null));
  }

  /** Resolves once the stream is stopped. A start that a pairing prompt holds is waited for first. */
  close() {
    this.#closed = true;
    clearTimeout(this.#retry);
    // With no stream to stop there is no need to wait, and this ends a pending attempt to connect.
    if (!this.stream.mayRun) this.#disconnect();
    return (this.#closing ??= this.enqueue(async () => {
      if (this.stream.mayRun && !this.connected) {
        await withTimeout(OPERATION_MS, this.#device.gatt.connect()).catch(() => {});
      }
      await this.stream.stop();
      this.#disconnect();
    }));
  }

  /** Runs Bluetooth operations one at a time, since overlapping ones can fail. */
  enqueue(work) {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  throwIfClosed() {
    if (this.#closed) throw new DOMException("The link was closed.", "AbortError");
  }

  async characteristic(serviceId, id) {
    const service = await withTimeout(OPERATION_MS, this.#device.gatt.getPrimaryService(serviceId));
    return withTimeout(OPERATION_MS, service.getCharacteristic(id));
  }

  /** For a read, write or subscription. The browser holds one while a pairing prompt is open, and then sends it. */
  async allowPairing(operation) {
    const prompt = setTimeout(() => this.#onHint?.("pairing"), PROMPT_AFTER_MS);
    try {
      return await withTimeout(PAIRING_MS, operation);
    } catch (error) {
      // Only ending the link takes back a held operation, and nothing else can be sent behind it.
      if (error.name === "TimeoutError") this.#device.gatt.disconnect();
      throw error;
    } finally {
      clearTimeout(prompt);
      this.#onHint?.("connecting");
    }
  }

  async subscribe(characteristic, parse, receive) {
    this.throwIfClosed();
    const onValue = (event) => {
      const value = parse(event.target.value);
      if (value) receive(value);
    };
    const { signal } = this.#subscriptions;
    characteristic.addEventListener("characteristicvaluechanged", onValue, { signal });
    await this.allowPairing(characteristic.startNotifications());
  }

  async #connect() {
    this.throwIfClosed();
    this.#subscriptions = new AbortController();
    try {
      await withTimeout(CONNECT_MS, this.#device.gatt.connect());
      this.throwIfClosed();
      const offered = await this.setUp();
      this.throwIfClosed();
      if (!this.connected) throw new DOMException("The sensor hung up.", "NetworkError");
      const { signal } = this.#subscriptions;
      this.#device.addEventListener("gattserverdisconnected", () => this.#onDrop(), { signal });
      this.listener.connected(offered);
    } catch (error) {
      await this.stream.stop();
      this.#disconnect();
      throw error;
    }
  }

  #disconnect() {
    this.#subscriptions.abort();
    this.#device.gatt.disconnect();
  }

  #onDrop() {
    this.#subscriptions.abort();
    this.drops += 1;
    this.listener.dropped();
    this.#reconnectSoon();
  }

  #reconnectSoon() {
    if (this.#closed) return;
    const attempt = () => this.enqueue(() => this.#connect()).catch(() => this.#reconnectSoon());
    this.#retry = setTimeout(attempt, RETRY_MS);
  }
}
