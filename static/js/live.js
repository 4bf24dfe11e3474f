/** Keeps the list of who has started and finished up to date. */

import { pause } from "./dom.js";

const root = document.querySelector("[data-live]");
let shown = "";

for (;;) {
  await pause(3);
  if (document.hidden) continue;
  const response = await fetch(root.dataset.live, { redirect: "error" }).catch(() => null);
  const html = response?.ok ? await response.text().catch(() => "") : "";
  document.getElementById("stale").hidden = Boolean(html);
  if (!html || html === shown) continue;
  const table = () => root.querySelector(".scrolls");
  const [focused, scrolled] = [root.contains(document.activeElement), table()?.scrollLeft];
  root.innerHTML = shown = html; // the server's own template, already escaped
  table()?.scrollTo(scrolled, 0);
  if (focused) table()?.focus({ preventScroll: true });
}
