const domNode = document.getElementById("api-docs");

window.SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  defaultModelsExpandDepth: -1,
  validatorUrl: null, // the default sends the schema's address to another host
});

// Swagger UI has a dark theme of its own, which follows ours.
const root = document.documentElement;
const deviceIsDark = matchMedia("(prefers-color-scheme: dark)");

function followTheme() {
  root.classList.toggle("dark-mode", root.dataset.theme ? root.dataset.theme === "dark" : deviceIsDark.matches);
}

followTheme();
deviceIsDark.addEventListener("change", followTheme);
new MutationObserver(followTheme).observe(root, { attributeFilter: ["data-theme"] });
