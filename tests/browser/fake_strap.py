"""A fake chest strap for a Playwright page, and a driver who takes the reaction test.

    strap = FakeStrap(page, data)   # before page.goto; ecg=False for a standard strap
    ...                             # go to the recording step
    strap.record()                  # two minutes, in a few seconds
    take_reaction_test(page)

Time is Playwright's clock, which FakeStrap installs. It runs at the usual speed until a test calls
`strap.run(seconds)`, which fires every timer on the way, the page's idle timers too. Without a strap, call
`page.clock.install()` before `page.goto`.

The strap sends the packets captured from a real Polar H10, then those of a made-up heart, or the ECG
given as `recording`.
"""

import json
import math
from itertools import accumulate
from pathlib import Path

from playwright.sync_api import expect

HEART_S = 300
# The made-up heart swings about 850 ms once in every five beats. Successive differences of a sine of
# amplitude A have a root mean square of A * sqrt(2) * sin(pi / 5).
MEAN_MS = 850
SWING_MS = 40
RMSSD_MS = SWING_MS * math.sqrt(2) * math.sin(math.pi / 5)


def read_capture(data):
    return json.loads((data / "devices" / "h10_packets.json").read_text())


def real_ecg_uv(data):
    """Two and a half minutes from a real Polar H10."""
    (path,) = (data / "devices" / "polar_sensor_logger").glob("Polar_H10_*_ECG.txt")
    return [int(line.split(";")[-1]) for line in path.read_text().splitlines()[1:]]


def heart_ms(mean_ms=MEAN_MS):
    """Intervals with a known RMSSD. The second, slow swing keeps values from repeating, and adds 0.2 ms."""
    return [
        mean_ms + SWING_MS * math.sin(2 * math.pi * beat / 5) + 20 * math.sin(beat / 4)
        for beat in range(HEART_S * 1000 // mean_ms)
    ]


def packets_of(rr_ms, ticks_per_s=1024):
    """For each second, the intervals that ended in it."""
    packets = [[] for _ in range(math.ceil(sum(rr_ms) / 1000) + 1)]
    for interval_ms, end_ms in zip(rr_ms, accumulate(rr_ms), strict=True):
        packets[int(end_ms // 1000)].append(round(interval_ms * ticks_per_s / 1000))
    return packets


class FakeStrap:
    """`ecg` is True, False, or a fault: "refused", "silent" or "hangs up"."""

    button = "Connect the strap"

    def __init__(self, page, data, *, ecg=True, intervals=True, ticks_per_s=1024, recording=None, **more):
        self.page = page
        options = {
            "capture": read_capture(data),
            "ecg": ecg,
            "recording": recording,
            "intervals": intervals,
            "packets": packets_of(heart_ms(), ticks_per_s),
            "beats_ms": list(accumulate(heart_ms())),
            **more,
        }
        page.clock.install()
        script = Path(__file__).with_suffix(".js").read_text()
        page.add_init_script(f"(\n{script})({json.dumps(options)})")

    def tap(self):
        self.page.get_by_role("button", name=self.button).click()

    def answer_prompt(self, *, accept):
        """The pairing prompt, which opens after `set(asksToPair=True)`."""
        self.page.evaluate("accept => fakeStrap.answerPrompt(accept)", accept)

    def connect(self, state="recording"):
        self.tap()
        while self.page.locator("#recorder[data-state=connecting]").count():
            self.run(1)
        expect(self.page.locator("#recorder")).to_have_attribute("data-state", state)

    def run(self, seconds):
        self.page.clock.run_for(round(seconds * 1000))

    def finish(self):
        """Run until the recorder has ended, and at most two seconds more."""
        for _ in range(HEART_S // 2):
            if not self.page.locator("#recorder[data-state=recording]").count():
                return
            self.run(2)
        raise AssertionError("The recording did not end.")

    def record(self):
        self.connect()
        self.run(115)
        self.finish()

    def drop(self, seconds):
        """Break the link, and stay out of range for this long."""
        self.page.evaluate("seconds => fakeStrap.drop(seconds)", seconds)

    def set(self, **state):
        """`contact`; `lose` or `loseFrames`, a number of packets; `chooserError`, a DOMException's name."""
        self.page.evaluate("state => { Object.assign(fakeStrap, state) }", state)

    @property
    def connected(self):
        return self.page.evaluate("fakeStrap.gatt.connected")

    @property
    def writes(self):
        return self.page.evaluate("fakeStrap.writes")

    @property
    def streaming(self):
        return self.page.evaluate("fakeStrap.streaming")


TAP_AT_EACH_STIMULUS = """delayMs => {
  const root = document.querySelector("#reaction");
  const tap = () => root.querySelector("[data-part=target]").dispatchEvent(new PointerEvent("pointerdown"));
  const watcher = new MutationObserver(() => {
    if (root.dataset.state === "stimulus") setTimeout(tap, delayMs);
    if (root.dataset.state === "intro") watcher.disconnect();
  });
  watcher.observe(root, { attributeFilter: ["data-state"] });
}"""


def take_reaction_test(page, reaction_ms=280):
    """Start the test, and answer every stimulus after about this long. Needs Playwright's clock."""
    page.get_by_role("button", name="Start the test").click()
    page.evaluate(TAP_AT_EACH_STIMULUS, reaction_ms)
    page.clock.run_for(115_000)
    for _ in range(75):
        if not page.locator("#reaction:not([data-state=intro])").count():
            return
        page.clock.run_for(1000)
    raise AssertionError("The reaction test did not end.")
