// The live sensors, by the name that the policy and the templates give them.
//
// A sensor has:
//   whyNot()            the name of a message if this browser cannot use it, or null
//   find()              called from a tap; gives a link, with open(take, onHint), close() and `simulated`
//   take(link, draw)    one attempt at a recording, with kind, bpm, recordedMs, review(), restart() and file()
//   ppgSource           what a check calls it, if it records a pulse wave
//   needsStillHands     true if tapping would disturb it

import { chooseArmband } from "./armband.js";
import { ArmbandTake } from "./armband_take.js";
import { whyNoBluetooth } from "./bluetooth.js";
import { findCamera, whyNoCamera } from "./camera.js";
import { CameraTake } from "./camera_take.js";
import { chooseStrap } from "./strap.js";
import { Take } from "./take.js";

export const SENSORS = {
  camera: {
    whyNot: whyNoCamera,
    find: findCamera,
    take: (link, draw) => new CameraTake(link, draw),
    ppgSource: "camera",
    needsStillHands: true,
  },
  strap: { whyNot: whyNoBluetooth, find: () => chooseStrap(), take: (link, draw) => new Take(link, draw) },
  armband: {
    whyNot: whyNoBluetooth,
    find: chooseArmband,
    take: (link, draw) => new ArmbandTake(link, draw),
    ppgSource: "armband",
  },
};
