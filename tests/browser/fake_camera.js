// A camera that the test scripts frame by frame, under a stopped clock. Driven by fake_camera.py.

function installFakeCamera({ capabilities, clock, darkWhenLocked }) {
  const camera = (window.fakeCamera = { live: false, settings: {} });
  let colour = null;
  let callback = null;

  const track = (camera.track = Object.assign(new EventTarget(), {
    getCapabilities: () => capabilities,
    async applyConstraints({ advanced: [wanted] }) {
      if (Object.keys(wanted).some((name) => !capabilities[name])) throw new OverconstrainedError("advanced");
      camera.settings = wanted;
    },
    stop: () => Object.assign(camera, { live: false, settings: {} }),
  }));

  if (!navigator.mediaDevices) return;
  navigator.mediaDevices.getUserMedia = async () => {
    await camera.permission;
    camera.live = true;
    return Object.assign(new MediaStream(), { getVideoTracks: () => [track] });
  };
  HTMLVideoElement.prototype.play = async () => {};
  HTMLVideoElement.prototype.requestVideoFrameCallback = (next) => (callback = next);
  CanvasRenderingContext2D.prototype.drawImage = () => {};
  CanvasRenderingContext2D.prototype.getImageData = () => ({ data: [...colour, 255] });

  /** Each frame is [time in ms, red, green, blue]. The clocks that this camera lacks stand still or run late. */
  camera.show = async (frames) => {
    for (const [timeMs, ...means] of frames) {
      colour = darkWhenLocked && camera.settings.exposureMode === "manual" ? [5, 0, 0] : means;
      const late = { mediaTime: 0, presentationTime: 50 * Math.ceil(timeMs / 50) };
      const [due] = [callback, (callback = null)];
      due?.(0, { ...late, [clock]: clock === "mediaTime" ? timeMs / 1000 : timeMs });
      await null;
    }
  };
}
