// A recording from a file. The fields have no names, so a form around them does not send them.

import { showOnly } from "../parts.js";

/** `onChosen` is given the file and any hints, once they are in order. */
export function mountUpload(part, onChosen) {
  const [file, rate, signal, channel] = ["file", "rate", "signal", "channel"].map((name) => part(name));
  const maxBytes = Number(file.dataset.maxBytes) || Infinity;

  function fileProblem() {
    const [chosen] = file.files;
    if (!chosen) return "missing";
    if (!chosen.size) return "empty";
    return chosen.size > maxBytes ? "large" : null;
  }

  function show(problem) {
    showOnly(part("file-problem"), problem);
    part("file-problem").hidden = !problem;
    file.setAttribute("aria-invalid", Boolean(problem) && problem !== "rate");
    part("use-file").classList.toggle("primary", !fileProblem());
    rate.setAttribute("aria-invalid", problem === "rate");
  }

  function clear() {
    for (const field of [file, rate, signal, channel]) field.value = "";
    part("file-hints").open = false;
    show(null);
  }

  file.addEventListener("change", () => show(file.files.length ? fileProblem() : null));
  part("use-file").addEventListener("click", () => {
    const problem = fileProblem() ?? (rate.validity.valid ? null : "rate");
    show(problem);
    if (problem === "rate") part("file-hints").open = true;
    if (problem) return;
    const recording = { file: file.files[0] };
    if (rate.value) recording.rate_hz = rate.valueAsNumber;
    if (signal.value) recording.signal = signal.value;
    if (channel.value.trim()) recording.channel = channel.value.trim();
    onChosen(recording);
  });

  return { clear };
}
