// What a driver has to say about their result. Its page is tablet/comment.html.

import { fetchJson } from "./server.js";
import { flow, part } from "./stage.js";

export function mountComment(form, pass) {
  const button = form.querySelector("button");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    event.stopPropagation(); // the result stays on the screen
    button.disabled = true;
    const headers = { "X-Pass": pass, "X-CSRFToken": flow.dataset.csrf };
    const { data } = await fetchJson(form.dataset.url, { fields: { text: form.elements.text.value }, headers });
    if (data?.saved) form.reset();
    part(form, "outcome").textContent = data?.message ?? form.dataset.offline;
    button.disabled = false;
  });
}
