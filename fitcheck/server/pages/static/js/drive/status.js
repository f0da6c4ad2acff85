// What to tell the driver: whether an alert could reach them now, and whether one is due.

// Each spans several missed syncs, so that a brief dropout is not announced.
const NO_BEAT_MS = 15_000;
const NO_ANSWER_MS = 20_000;
const NOT_ANALYSED_S = 60;
// An episode that was last seen longer ago than this is history, and a siren for it would only startle.
const FRESH_S = 60;
const REPEAT_MS = 5 * 60_000;

/** The states in which all is as it should be. */
export const HEALTHY_STATES = ["learning", "watching", "drowsy"];

/** The name of a message on the page. The strap was connected at `sinceMs`, and last sent a beat at `beatMs`. */
export function stateOf({ uploader, beatMs, sinceMs, news, elapsedS, audible }) {
  if (uploader.signedOut) return "signed-out";
  if (Date.now() - uploader.answeredMs > NO_ANSWER_MS) return "offline";
  if (Date.now() - beatMs > NO_BEAT_MS) return "no-signal";
  if (!audible) return "muted";
  if (!news?.analysed_s && Date.now() - sinceMs < NO_ANSWER_MS) return "learning";
  if (!news || elapsedS - news.analysed_s > NOT_ANALYSED_S) return "behind";
  if (news.no_signal) return "no-signal";
  if (news.episode?.end_s === null) return "drowsy";
  return news.judging ? "watching" : "learning";
}

/** Once for each episode, and again while it goes on: the first alert may not have woken the driver. */
export function isAlertDue({ episode, analysed_s }, elapsedS, { alertedFor, alertedMs }) {
  if (!episode) return false;
  const again = episode.end_s === null && Date.now() - alertedMs >= REPEAT_MS;
  if (episode.id === alertedFor && !again) return false;
  return elapsedS - (episode.end_s ?? analysed_s) <= FRESH_S;
}
