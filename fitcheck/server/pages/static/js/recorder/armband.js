// A Polar Verity Sense, as raw PPG. Its own heart rate and contact flag go unread: it sends both off the arm too.

import { chooseDevice, Link, SensorProblem } from "./bluetooth.js";
import { ECG, listedRatesHz, parsePpgFrame, PPG, ppgSettings } from "./polar_packets.js";
import { PMD_SERVICE, PolarStream } from "./polar_stream.js";

export const ARMBAND_HZ = 55;

/** Opens the browser's chooser, so it must be called from a tap. */
export async function chooseArmband() {
  return new Armband(await chooseDevice([PMD_SERVICE]));
}

/** Its listener has connected(), dropped() and ppg(frame). */
class Armband extends Link {
  stream = new PolarStream(this, PPG);

  async setUp() {
    const offered = await this.stream.offered();
    if (!offered.includes(PPG)) throw new SensorProblem(offered.includes(ECG) ? "is-strap" : "not-verity");
    await this.stream.listen(parsePpgFrame, (frame) => this.listener.ppg(frame));
    // Firmware from 1.1.5 until 2.1.0 lists only 135 Hz, and sends 55 Hz when asked for that.
    const ratesHz = listedRatesHz(await this.stream.settings());
    const askedHz = ratesHz.includes(ARMBAND_HZ) ? ARMBAND_HZ : (ratesHz[0] ?? ARMBAND_HZ);
    if (!(await this.stream.start(ppgSettings(askedHz)))) throw new SensorProblem("refused");
  }
}
