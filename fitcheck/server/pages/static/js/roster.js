// A second click would make the browser drop the first answer, which is the only copy of the new PINs.

const importing = document.getElementById("importing");

importing?.closest("form").addEventListener("submit", (event) => {
  if (!importing.hidden) event.preventDefault();
  else if (event.submitter?.name === "confirm") importing.hidden = false;
});
