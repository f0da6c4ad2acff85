"""Two stand-ins for a phone's camera: a scripted one, and a film for Chromium's own fake camera."""

import json
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

ANDROID = {
    "torch": True,
    "exposureMode": ["continuous", "manual"],
    "whiteBalanceMode": ["continuous", "manual"],
}
WIDTH, HEIGHT = 64, 48
# ITU-R BT.601, from RGB of 0 to 255 to studio range.
TO_YUV = np.array([[65.481, 128.553, 24.966], [-37.797, -74.203, 112.0], [112.0, -93.786, -18.214]]) / 255
YUV_BLACK = np.array([16, 128, 128])
FILM_HZ, NUMBER_BITS = 60, 13


def real_frames(data, subject):
    """A row of time in ms, red, green and blue for each frame, as a phone recorded them."""
    return np.loadtxt(data / f"signals/phone_ppg/subject_{subject:02}/PPG.csv", delimiter=",", skiprows=1)


def strap_ms(data, subject):
    """The intervals from the chest strap that was worn with it."""
    return np.loadtxt(data / f"signals/phone_ppg/subject_{subject:02}/RR.txt")


def at_rate(frames, rate_hz):
    times_ms = np.arange(0, frames[-1, 0], 1000 / rate_hz)
    return np.column_stack([times_ms, CubicSpline(frames[:, 0], frames[:, 1:])(times_ms).clip(0, 255)])


class Film:
    """Plain colours. Their grain lets the mean of 8-bit pixels show a fraction of a step."""

    def __init__(self, frames):
        random = np.random.default_rng(1)
        sizes = (WIDTH * HEIGHT, WIDTH * HEIGHT // 4, WIDTH * HEIGHT // 4)
        self.grains = [random.permutation(np.linspace(-2, 2, size)) for size in sizes]
        self.levels = at_rate(frames, FILM_HZ)[:, 1:] @ TO_YUV.T + YUV_BLACK

    def write(self, path):
        """As Y4M. Each frame begins with its number, a light and a dark pixel to a bit."""
        with path.open("wb") as file:
            file.write(f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F{FILM_HZ}:1 Ip A1:1 C420jpeg\n".encode())
            for number, yuv in enumerate(self.levels):
                planes = [level + grain for level, grain in zip(yuv, self.grains, strict=True)]
                bits = number >> np.arange(NUMBER_BITS) & 1
                planes[0][: 2 * NUMBER_BITS] = 16 + 200 * np.column_stack([bits, 1 - bits]).ravel()
                file.write(b"FRAME\n" + np.concatenate(planes).round().astype(np.uint8).tobytes())

    def steady(self, page):
        """Makes the film reach the page whole and on time: see steady_film.js."""
        options = {"width": WIDTH, "height": HEIGHT, "rateHz": FILM_HZ, "numberBits": NUMBER_BITS}
        options |= {"levels": self.levels.tolist(), "grains": [grain.tolist() for grain in self.grains]}
        script = Path(__file__).with_name("steady_film.js").read_text()
        page.add_init_script(f"{script}\nsteadyFilm({json.dumps(options)})")


class FakeCamera:
    """Shows `frames` over and over, as the test moves the page's clock on."""

    def __init__(self, page, frames, capabilities=ANDROID, clock="captureTime", **options):
        self.page, self.now_ms = page, 0
        self.frames = np.vstack(
            [frames + np.array([lap * (frames[-1, 0] + 33), 0, 0, 0]) for lap in range(3)]
        )
        options = json.dumps({"capabilities": capabilities, "clock": clock, **options})
        page.add_init_script(f"{Path(__file__).with_suffix('.js').read_text()}\ninstallFakeCamera({options})")
        page.clock.install()

    def connect(self):
        self.page.get_by_role("button", name="Use the camera").click()

    def run(self, seconds, change=lambda frames: frames, step_s=1):
        """`change` is given the frames that are due, and gives those to show."""
        for _ in range(0, seconds, step_s):
            times_ms = self.frames[:, 0] - self.now_ms
            due = change(self.frames[(times_ms >= 0) & (times_ms < 1000 * step_s)])
            self.page.evaluate("(frames) => fakeCamera.show(JSON.parse(frames))", json.dumps(due.tolist()))
            self.page.clock.run_for(1000 * step_s)
            self.now_ms += 1000 * step_s

    def finish(self):
        while self.live:
            self.run(10, step_s=10)

    @property
    def live(self):
        return self.page.evaluate("fakeCamera.live")

    @property
    def settings(self):
        return self.page.evaluate("fakeCamera.settings")
