// Light or dark: the device's own choice until someone presses the switch.
// A classic script, not a module, so that it runs before the first paint and no white page flashes at night.

{
  const root = document.documentElement;
  const deviceIsDark = () => matchMedia("(prefers-color-scheme: dark)").matches;
  if (localStorage.theme) root.dataset.theme = localStorage.theme;

  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-theme-switch]")) return;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : deviceIsDark();
    root.dataset.theme = localStorage.theme = dark ? "light" : "dark";
  });
}
