/** Keeps the screen on until `signal` aborts, where the browser allows it. `onAnswer` is told whether it did. */
export function keepAwake(signal, onAnswer = () => {}) {
  async function request() {
    if (document.hidden) return;
    const lock = await navigator.wakeLock?.request("screen").catch(() => null);
    if (signal.aborted) return lock?.release();
    signal.addEventListener("abort", () => lock?.release());
    onAnswer(Boolean(lock));
  }

  // The browser takes the lock back whenever the page is hidden.
  document.addEventListener("visibilitychange", request, { signal });
  request();
}
