// A chest strap: beat intervals from any, and ECG from a Polar H10.

import { chooseDevice, Link, SensorProblem } from "./bluetooth.js";
import { parseHeartRate } from "./packets.js";
import { ECG, parseEcgFrame, PPG } from "./polar_packets.js";
import { PMD_SERVICE, PolarStream } from "./polar_stream.js";

const ECG_SETTINGS = [0x00, 0x01, 0x82, 0x00, 0x01, 0x01, 0x0e, 0x00]; // 130 Hz, 14 bits
// Some firmware drops the link whenever it sends ECG, so after this many drops we do without it.
const MOST_ECG_DROPS = 3;

/** Opens the browser's chooser, so it must be called from a tap. */
export async function chooseStrap({ ecg = true } = {}) {
  return new Strap(await chooseDevice([PMD_SERVICE]), ecg);
}

/** The strap with this `id`, without a tap and without ECG, if the browser remembers it. Most forget. */
export async function rememberedStrap(id) {
  const devices = await navigator.bluetooth?.getDevices?.().catch(() => []);
  const device = devices?.find((each) => each.id === id);
  return device ? new Strap(device, false) : null;
}

/** Its listener has connected(hasEcg), dropped(), heartRate(packet) and ecg(frame). */
class Strap extends Link {
  stream = new PolarStream(this, ECG);
  #wantsEcg;

  constructor(device, ecg) {
    super(device);
    this.#wantsEcg = ecg;
  }

  giveUpEcg() {
    this.#wantsEcg = false;
    return this.enqueue(() => this.stream.stop());
  }

  async setUp() {
    const measurement = await this.characteristic("heart_rate", "heart_rate_measurement");
    await this.subscribe(measurement, parseHeartRate, (packet) => this.listener.heartRate(packet));
    const hasEcg = this.#wantsEcg && this.drops < MOST_ECG_DROPS && (await this.#startEcg());
    if (!hasEcg) await this.stream.stop(); // a dropped link may have left it running
    // If asking for ECG made the strap hang up, the next try is without.
    if (!this.connected) this.#wantsEcg = false;
    return hasEcg;
  }

  async #startEcg() {
    const offered = await this.stream.offered().catch(() => []);
    if (!offered.includes(ECG)) {
      if (offered.includes(PPG)) throw new SensorProblem("is-armband");
      return false;
    }
    try {
      await this.stream.listen(parseEcgFrame, (frame) => this.listener.ecg(frame));
      return await this.stream.start(ECG_SETTINGS);
    } catch {
      return false;
    }
  }
}
