// Says that a file is too large before the time is spent sending it.

const form = document.querySelector("form[data-max-bytes]");
const input = form.elements.recording;

input.addEventListener("change", () => {
  const tooLarge = input.files[0]?.size > Number(form.dataset.maxBytes);
  input.setCustomValidity(tooLarge ? form.dataset.tooLarge : "");
  input.reportValidity();
});
