// A phone's camera as a light sensor: it gives each frame's time and mean colour, and keeps no picture.

// The server measures a pulse's shape only from 40 frames a second. Most cameras will settle for 30.
const WANTED = { facingMode: "environment", width: 320, height: 240, frameRate: 60 };
const [WIDTH, HEIGHT] = [64, 48]; // enough pixels for their mean to resolve a pulse of one step in 255
const LOCKABLE = ["exposureMode", "whiteBalanceMode"];
const PROBLEMS = { NotFoundError: "no-camera", NotAllowedError: "blocked", SecurityError: "blocked" };

export async function whyNoCamera() {
  if (!window.isSecureContext) return "insecure";
  if (!navigator.mediaDevices?.getUserMedia || !HTMLVideoElement.prototype.requestVideoFrameCallback) {
    return "unsupported";
  }
  return null; // some browsers list no cameras until they have permission, so only asking can tell
}

/** Asks for the rear camera. A rejection carries the name of its message as `problem`. */
export async function findCamera() {
  try {
    const stream = await navigator.mediaDevices.getUserMedia({ video: WANTED });
    return new Camera(stream, document.querySelector("#camera-preview"));
  } catch (error) {
    throw Object.assign(error, { problem: PROBLEMS[error.name] ?? "no-connection" });
  }
}

function meanColour({ data }) {
  let [red, green, blue] = [0, 0, 0];
  for (let at = 0; at < data.length; at += 4) {
    red += data[at];
    green += data[at + 1];
    blue += data[at + 2];
  }
  const pixels = data.length / 4;
  return { red: red / pixels, green: green / pixels, blue: blue / pixels };
}

/** The best clock that two successive frames show. It is chosen once, as the clocks start at different times. */
function chooseClock(earlier, later) {
  if (later.captureTime > earlier.captureTime) return (frame) => frame.captureTime;
  if (later.mediaTime > earlier.mediaTime) return (frame) => 1000 * frame.mediaTime;
  return (frame) => frame.presentationTime;
}

/** Tells its listener `frame({ timeMs, red, green, blue })`, and `ended(problem)` if it has to stop. */
class Camera {
  simulated = false;
  hasTorch = false;
  #stream;
  #track;
  #video;
  #closed = new AbortController();
  #changes = Promise.resolve(); // a camera takes one change of its settings at a time

  constructor(stream, video) {
    this.#stream = stream;
    [this.#track] = stream.getVideoTracks();
    this.#video = video;
  }

  async open(listener) {
    const { signal } = this.#closed;
    const end = (problem) => {
      this.close();
      listener.ended(problem);
    };
    if (document.hidden) return end("hidden");
    document.addEventListener("visibilitychange", () => document.hidden && end("hidden"), { signal });
    this.#track.addEventListener("ended", () => end("camera-lost"), { signal });
    Object.assign(this.#video, { srcObject: this.#stream, hidden: false });
    this.#watch(listener);
    // A camera that never gives a frame leaves this promise open, so the listener's own time limit applies.
    this.#video.play().catch(() => signal.aborted || end("no-connection"));
  }

  /** Hold or free the exposure and white balance, where the camera allows it. Left free, they fight the pulse. */
  lock(locked) {
    const mode = locked ? "manual" : "continuous";
    const offered = LOCKABLE.filter((name) => this.#capabilities[name]?.includes(mode));
    if (offered.length) this.#apply(Object.fromEntries(offered.map((name) => [name, mode])));
  }

  /** Stopping the track also puts the torch out. */
  async close() {
    if (this.#closed.signal.aborted) return;
    this.#closed.abort();
    this.#track.stop();
    if (this.#video.srcObject === this.#stream) Object.assign(this.#video, { srcObject: null, hidden: true });
  }

  get #capabilities() {
    return this.#track.getCapabilities?.() ?? {};
  }

  /** Resolves with whether the camera agreed. Each call replaces the last, so the torch is asked for again. */
  #apply(settings) {
    const change = () =>
      this.#track.applyConstraints({ advanced: [{ ...(this.hasTorch && { torch: true }), ...settings }] });
    this.#changes = this.#changes.then(change).then(
      () => true,
      () => false,
    );
    return this.#changes;
  }

  async #lightTorch() {
    if (this.#capabilities.torch) this.hasTorch = await this.#apply({ torch: true });
  }

  #watch(listener) {
    const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
    const context = canvas.getContext("2d", { willReadFrequently: true });
    let first = null;
    let clock = null;

    const onFrame = (_, frame) => {
      if (this.#closed.signal.aborted) return;
      this.#video.requestVideoFrameCallback(onFrame);
      if (!first) {
        first = frame;
        return void this.#lightTorch(); // Android knows its capabilities only once it is streaming
      }
      clock ??= chooseClock(first, frame);
      context.drawImage(this.#video, 0, 0, WIDTH, HEIGHT);
      listener.frame({ timeMs: clock(frame), ...meanColour(context.getImageData(0, 0, WIDTH, HEIGHT)) });
    };
    this.#video.requestVideoFrameCallback(onFrame);
  }
}
