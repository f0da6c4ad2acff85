// Changes the tablet's language in place, with no reload and no network.
//
// The page carries an inert copy of its screens in each language. The copies differ only in their words, so the
// nth text or attribute of one is the nth of all. Elements stay as they are, and so does whatever listens to them.

const REGIONS = ".skip, .theme-switch, .banner, #outbox, #flow, template[id]";
const root = document.documentElement;
const usual = root.lang;

/** Every text node and attribute, also inside templates. */
function* wordsIn(node) {
  if (node.nodeType === Node.TEXT_NODE) yield node;
  if (node.nodeType !== Node.ELEMENT_NODE || node.localName === "noscript") return;
  yield* node.attributes;
  for (const child of (node.localName === "template" ? node.content : node).childNodes) yield* wordsIn(child);
}

const wordsOf = (page) => [...page.querySelectorAll(REGIONS)].flatMap((region) => [...wordsIn(region)]);
const shown = wordsOf(document);
const translations = new Map();
for (const copy of document.querySelectorAll("template[data-translation]")) {
  const words = wordsOf(copy.content).map((node) => node.nodeValue);
  // Markup in a fleet's own correction would put every later word in the wrong place.
  if (words.length === shown.length) translations.set(copy.dataset.translation, words);
  copy.remove();
}

export function setLanguage(language) {
  const [from, to] = [translations.get(root.lang), translations.get(language)];
  if (!from || !to) return;
  // Only what differs, so that the state that scripts keep in attributes is left alone.
  shown.forEach((node, index) => from[index] === to[index] || (node.nodeValue = to[index]));
  root.lang = language;
}

export const resetLanguage = () => setLanguage(usual);
export const isUsualLanguage = () => root.lang === usual;
