// Keeps a busy machine from spoiling what Chromium's fake camera plays. Installed by fake_camera.py.
//
// That camera stamps a frame whenever its thread next runs, and a starved page misses frames. So each frame
// is timed by the number drawn in it, and those that the page missed are drawn again as the film has them.

function steadyFilm({ width, height, rateHz, numberBits, levels, grains }) {
  const { drawImage } = CanvasRenderingContext2D.prototype;
  const { requestVideoFrameCallback } = HTMLVideoElement.prototype;
  const reader = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  let [started, pending, current, next] = [false, null, null, null];

  function numberOf(frame) {
    reader.drawImage(frame, 0, 0);
    const { data } = reader.getImageData(0, 0, 2 * numberBits, 1);
    let number = 0;
    for (let at = 0; at < data.length; at += 8) number |= (data[at + 1] > data[at + 5]) << (at / 8);
    return number;
  }

  function redraw(number, colorSpace) {
    const pixels = new Uint8ClampedArray(1.5 * width * height);
    let at = 0;
    for (const [plane, level] of levels[number].entries()) {
      for (const grain of grains[plane]) pixels[at++] = level + grain;
    }
    for (let bit = 0; bit < numberBits; bit += 1) pixels.set((number >> bit) & 1 ? [216, 16] : [16, 216], 2 * bit);
    return new VideoFrame(pixels, { format: "I420", codedWidth: width, codedHeight: height, timestamp: 0, colorSpace });
  }

  function show(frame) {
    const callback = pending;
    [pending, current] = [null, frame];
    callback?.(performance.now(), { captureTime: (1000 * next) / rateHz });
    next += 1;
  }

  async function watch(video) {
    while (pending) {
      await new Promise((resolve) => requestVideoFrameCallback.call(video, resolve));
      const seen = new VideoFrame(video);
      const number = numberOf(seen);
      for (next ??= number; next < number; ) {
        const missed = redraw(next, seen.colorSpace);
        show(missed);
        missed.close();
      }
      if (next === number) show(seen);
      seen.close();
    }
  }

  CanvasRenderingContext2D.prototype.drawImage = function (source, ...place) {
    drawImage.call(this, source instanceof HTMLVideoElement ? current : source, ...place);
  };
  HTMLVideoElement.prototype.requestVideoFrameCallback = function (callback) {
    pending = callback;
    if (!started) watch(this);
    started = true;
  };
}
