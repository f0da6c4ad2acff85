// A stand-in for navigator.bluetooth with one strap or arm band in range. See fake_strap.py, which calls this function.
(options) => {
  const PMD = "fb005c80-02e7-f387-1cad-8acd2d8df0c8";
  const PMD_CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8";
  const PMD_DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8";
  const FRAME_SAMPLES = 73;
  const FRAME_MS = 560.0765; // as in the capture
  const { capture } = options;
  const controlPoint = options.control_point ?? capture.control_point;
  const bytesOf = (hex) => Uint8Array.from(hex.split(" "), (pair) => parseInt(pair, 16));
  const hexOf = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ").toUpperCase();
  const failure = (name) => new DOMException("Fake strap", name);

  const strap = { streaming: false, contact: true, lose: 0, loseFrames: 0, writes: [], prompts: 0, ...options };
  let characteristics = {};
  let timers = [];
  let outOfRangeUntil = 0;
  let busy = false;
  let allowed = [];
  let prompt = null; // settles the write that a pairing prompt holds

  // As in a browser, an operation fails without a link, or while another is under way.
  async function operation(work) {
    if (!gatt.connected || busy) throw failure("NetworkError");
    busy = true;
    await null;
    busy = false;
    return work();
  }

  async function write(hex) {
    if (strap.asksToPair && !hex.startsWith("01")) {
      await operation(() => (busy = true));
      strap.prompts += 1;
      const accepted = await new Promise((resolve) => (prompt = resolve));
      busy = false;
      if (!accepted) throw failure("SecurityError");
      strap.asksToPair = false;
    }
    return operation(() => command(hex));
  }

  class Characteristic extends EventTarget {
    startNotifications = () => operation(() => (this.notifying = true));
    readValue = () => operation(() => new DataView(bytesOf(controlPoint[0].response).buffer));
    writeValueWithResponse = (bytes) => write(hexOf(bytes));
  }

  function notify(name, bytes) {
    const characteristic = characteristics[name];
    if (!characteristic?.notifying) return;
    characteristic.value = new DataView(Uint8Array.from(bytes).buffer);
    characteristic.dispatchEvent(new Event("characteristicvaluechanged"));
  }

  function command(hex) {
    strap.writes.push(hex);
    const answer = bytesOf(controlPoint.find((exchange) => exchange.write === hex).response);
    if (hex.startsWith("01")) return notify(PMD_CONTROL, answer);
    const starts = hex.startsWith("02");
    if (starts && strap.ecg === "hangs up") return gatt.disconnect();
    if (starts && strap.ecg === "refused") answer[3] = 10;
    else if (starts === strap.streaming) answer[3] = 6;
    else strap.streaming = starts;
    notify(PMD_CONTROL, answer);
  }

  function heartRatePacket(ticks) {
    if (!strap.contact) return [0x04, 0];
    if (options.frames) return [0x06, 70]; // an arm band claims contact wherever it lies
    if (!strap.intervals || !ticks.length) return [0x00, 70];
    return [0x16, 70, ...ticks.flatMap((value) => [value & 0xff, value >> 8])];
  }

  function madeUpEcg(timeMs) {
    let microvolts = 15 * Math.sin(timeMs * timeMs);
    for (const beatMs of options.beats_ms.filter((beatMs) => Math.abs(beatMs - timeMs) < 500)) {
      const wave = (offsetMs, widthMs) => Math.exp(-0.5 * ((timeMs - beatMs - offsetMs) / widthMs) ** 2);
      microvolts += 1100 * wave(0, 11) - 300 * wave(30, 10) + 250 * wave(240, 45);
    }
    return Math.round(microvolts);
  }

  function ecgFrame(index) {
    const frame = new DataView(new ArrayBuffer(10 + 3 * FRAME_SAMPLES));
    const firstEndNs = BigInt(capture.ecg_frames[0].timestamp_ns);
    frame.setBigUint64(1, firstEndNs + BigInt(Math.round(index * FRAME_MS * 1e6)), true);
    for (let sample = 0; sample < FRAME_SAMPLES; sample += 1) {
      const microvolts = options.recording
        ? options.recording[(index - capture.ecg_frames.length) * FRAME_SAMPLES + sample]
        : madeUpEcg((index + sample / FRAME_SAMPLES) * FRAME_MS);
      frame.setUint16(10 + 3 * sample, microvolts & 0xffff, true);
      frame.setInt8(12 + 3 * sample, microvolts >> 16);
    }
    return new Uint8Array(frame.buffer);
  }

  // The heart beats on while the link is down, so what is sent meanwhile is lost.
  function putOn() {
    timers.forEach((timer, index) => (index && options.frames ? clearTimeout : clearInterval)(timer));
    let second = 0;
    let frames = 0;
    const sendSecond = () => {
      const captured = strap.intervals && strap.contact && capture.heart_rate[second];
      const packet = captured ? bytesOf(captured.hex) : heartRatePacket(options.packets[second] ?? []);
      second += 1;
      if (strap.lose) strap.lose -= 1;
      else notify("heart_rate_measurement", packet);
    };
    const sendFrame = () => {
      const index = frames++;
      const captured = capture.ecg_frames[index];
      if (strap.loseFrames) strap.loseFrames -= 1;
      else if (strap.streaming && strap.ecg !== "silent") {
        notify(PMD_DATA, captured ? bytesOf(captured.hex) : ecgFrame(index));
      }
    };
    const sendGiven = ({ hex }) => {
      if (strap.loseFrames) strap.loseFrames -= 1;
      else if (strap.streaming) notify(PMD_DATA, bytesOf(hex));
    };
    timers = [setInterval(sendSecond, 1000)];
    if (options.frames) timers.push(...options.frames.map((frame) => setTimeout(sendGiven, frame.dueMs, frame)));
    else if (strap.ecg) timers.push(setInterval(sendFrame, FRAME_MS));
  }

  const device = new EventTarget();
  const gatt = {
    connected: false,
    async connect() {
      if (performance.now() < outOfRangeUntil) throw failure("NetworkError");
      gatt.connected = true;
      return gatt;
    },
    disconnect() {
      if (!gatt.connected) return;
      gatt.connected = false;
      characteristics = {};
      prompt?.(false);
      device.dispatchEvent(new Event("gattserverdisconnected"));
    },
    getPrimaryService: (service) =>
      operation(() => {
        if (!allowed.includes(service)) throw failure("SecurityError");
        if (service === PMD && !strap.ecg) throw failure("NotFoundError");
        return { getCharacteristic: (name) => operation(() => (characteristics[name] ??= new Characteristic())) };
      }),
  };
  Object.assign(device, { name: "Fake strap", gatt });

  strap.gatt = gatt;
  strap.answerPrompt = (accept) => prompt(accept);
  strap.drop = (seconds) => {
    outOfRangeUntil = performance.now() + 1000 * seconds;
    gatt.disconnect();
  };
  window.fakeStrap = strap;

  const bluetooth = {
    getAvailability: async () => true,
    async requestDevice({ filters, optionalServices = [] }) {
      if (!navigator.userActivation.isActive) throw failure("SecurityError");
      if (strap.chooserError) throw failure(strap.chooserError);
      allowed = [...filters.flatMap((filter) => filter.services), ...optionalServices];
      putOn();
      return device;
    },
  };
  Object.defineProperty(navigator, "bluetooth", { value: bluetooth, configurable: true });
}
