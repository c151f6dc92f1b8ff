// The tabs under the diagram, and the grip that sets their height.

import { byId, fill, html } from "../core/dom.js";

const TITLES = { trace: "Trace", why: "Why", plot: "Plot", console: "Console" };

const tabs = Object.entries(TITLES).map(([id, title]) =>
  html("button", { role: "tab", "aria-controls": id, click: () => showTab(id) }, title),
);

/** @param {string} chosen */
export function showTab(chosen) {
  sessionStorage.setItem("dock", chosen);

  Object.keys(TITLES).forEach((id, position) => {
    byId(id).hidden = id !== chosen;
    tabs[position]?.setAttribute("aria-selected", String(id === chosen));
  });
  // The newest plot and the newest link stand first, and the newest line of the others last.
  byId(chosen).scrollTop = chosen === "why" || chosen === "plot" ? 0 : byId(chosen).scrollHeight;
}

const grip = byId("grip");
grip.addEventListener("pointerdown", (event) => grip.setPointerCapture(event.pointerId));
grip.addEventListener("pointermove", (event) => {
  if (!grip.hasPointerCapture(event.pointerId)) return;
  const height = byId("dock").getBoundingClientRect().bottom - event.clientY;
  document.body.style.setProperty("--dock", `clamp(110px, ${height}px, 100vh - 280px)`);
});

fill(byId("tabs"), ...tabs);
showTab(sessionStorage.getItem("dock") ?? "trace");
