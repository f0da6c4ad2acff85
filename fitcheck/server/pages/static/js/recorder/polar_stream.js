// One stream of Polar Measurement Data (PMD): asking for it, starting it, and always stopping it.

import { OPERATION_MS, withTimeout } from "./bluetooth.js";
import { parseAnswer, parseFeatures } from "./polar_packets.js";

// From Polar's BLE SDK.
export const PMD_SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8";
const PMD_CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8";
const PMD_DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8";
const GET_SETTINGS = 0x01;
const START = 0x02;
const STOP = 0x03;
const STREAMING_STATUSES = [0, 6]; // success; already in that state

export class PolarStream {
  /** A start was written and no stop since. A sensor left so stays on until its battery is flat. */
  mayRun = false;
  #link;
  #type;
  #control;
  #onAnswer = null;

  /** `type` is ECG or PPG. */
  constructor(link, type) {
    this.#link = link;
    this.#type = type;
  }

  /** The types that the sensor can stream: none if it is not a Polar. */
  async offered() {
    try {
      this.#control = await this.#link.characteristic(PMD_SERVICE, PMD_CONTROL);
    } catch (error) {
      if (error.name === "NotFoundError") return [];
      throw error;
    }
    return parseFeatures(await this.#link.allowPairing(this.#control.readValue()));
  }

  /** Call after `offered()` on each connection, and before any command. */
  async listen(parse, receive) {
    await this.#link.subscribe(this.#control, parseAnswer, (answer) => this.#onAnswer?.(answer));
    await this.#link.subscribe(await this.#link.characteristic(PMD_SERVICE, PMD_DATA), parse, receive);
  }

  /** The settings that the sensor lists, as bytes. */
  async settings() {
    return (await this.#command([GET_SETTINGS, this.#type])).parameters;
  }

  /** Whether the stream now runs. */
  async start(settings) {
    this.#link.throwIfClosed();
    const ranBefore = this.mayRun;
    this.mayRun = true;
    try {
      const { status } = await this.#command([START, this.#type, ...settings]);
      return (this.mayRun = STREAMING_STATUSES.includes(status));
    } catch (error) {
      // A write refused over a live link, as when pairing is declined, started nothing. A stop would prompt again.
      if (error.name !== "TimeoutError" && this.#link.connected) this.mayRun = ranBefore;
      throw error;
    }
  }

  /** Never fails. Without a link it does nothing, and `mayRun` stays set. */
  async stop() {
    if (!this.mayRun || !this.#link.connected) return;
    try {
      // Looked up afresh, because a characteristic does not outlive its connection.
      const control = await this.#link.characteristic(PMD_SERVICE, PMD_CONTROL);
      await withTimeout(OPERATION_MS, control.startNotifications()); // Polar takes commands only from a subscriber
      await withTimeout(OPERATION_MS, control.writeValueWithResponse(Uint8Array.of(STOP, this.#type)));
      this.mayRun = false;
    } catch {
      // Closing the link tries once more.
    }
  }

  async #command(bytes) {
    const answered = new Promise((resolve) => {
      this.#onAnswer = (answer) => answer.command === bytes[0] && resolve(answer);
    });
    await this.#link.allowPairing(this.#control.writeValueWithResponse(Uint8Array.from(bytes)));
    return withTimeout(OPERATION_MS, answered);
  }
}
