// Fields over the whole run, one above the other on the same axis of time. Each point jumps to its step.

import { byId, fill, hint, html, svg } from "../core/dom.js";
import { ticks } from "../core/scale.js";
import { parts, send, travelTo, whenNew } from "../core/server.js";
import { button, counted } from "../core/widgets.js";

/** @import { Plot } from "../core/parts.js" */

const MARGIN = { left: 72, right: 22, top: 26, bottom: 20 };
/** With more points than this, their dots would hide the line. */
const MOST_DOTS = 150;
/** Plots share the panel's height down to this, and then it scrolls. */
const LOWEST = 92;

const panel = byId("plot");
/** The latest time that any plot reaches. */
const latest = () => Math.max(0, ...(parts.plots ?? []).map(({ end }) => Number(end)));
const across = (/** @type {number} */ time) =>
  MARGIN.left + Math.min(time / latest() || 0, 1) * (width - MARGIN.left - MARGIN.right);
let [width, height] = [0, 0];

/** @param {Plot} plot */
function chart({ field, end, lanes, points }) {
  const levels = points.flatMap(({ level }) => (level === null ? [] : [level]));
  const [least, most] = levels.length > 0 ? [Math.min(...levels), Math.max(...levels)] : [0, 0];
  const slack = lanes ? 0.4 : (most - least || Math.abs(most) || 1) * 0.06;
  const [low, high, floor] = [least - slack, most + slack, height - MARGIN.bottom];
  const up = (/** @type {number} */ level) => floor - ((level - low) / (high - low)) * (floor - MARGIN.top);
  const placed = points.map((point) => ({
    point,
    x: across(Number(point.time)),
    y: point.level === null ? null : up(point.level),
  }));

  const rules = lanes?.map((label, value) => ({ value, label })) ?? ticks(low, high, Math.max(height / 44, 3));
  const grid = rules.flatMap(({ value, label }) => [
    svg("path", { class: "grid", d: `M${MARGIN.left} ${up(value)}H${width - MARGIN.right}` }),
    svg("text", { class: "level", x: MARGIN.left - 6, y: up(value) + 4 }, label.slice(0, 11)),
  ]);
  const times = ticks(0, latest(), width / 90).map(({ value, label }) =>
    svg("text", { x: across(value), y: height - 5 }, label),
  );
  // A value holds until the next, and one that is not finite leaves a gap.
  const steps = placed.map(({ x, y }, position) => {
    const joined = typeof placed[position - 1]?.y === "number";
    return y === null ? "" : `${joined ? `V${y}` : `M${x} ${y}`}H${placed[position + 1]?.x ?? across(Number(end))}`;
  });
  const dots =
    placed.length > MOST_DOTS ? [] : placed.map(({ x, y }) => y !== null && svg("circle", { cx: x, cy: y, r: 2.5 }));

  const [cursor, caption] = [svg("circle", { class: "cursor" }), html("h3", {}, field)];
  /** @param {Event} event */
  const nearest = (event) => {
    if (!(event instanceof MouseEvent)) return undefined;
    const { left, top } = figure.getBoundingClientRect();
    const distance = (/** @type {(typeof placed)[number]} */ { x, y }) =>
      Math.hypot(x + left - event.clientX, ((y ?? floor) + top - event.clientY) / 4);
    return placed.toSorted((one, other) => distance(one) - distance(other))[0];
  };
  /** @param {Event} event */
  const pointermove = (event) => {
    const found = nearest(event);
    if (!found) return;
    for (const [name, value] of Object.entries({ cx: found.x, cy: found.y ?? floor, r: 5 }))
      cursor.setAttribute(name, String(value));
    const { text, time, step } = found.point;
    fill(caption, `${field} = ${text}`, html("small", {}, `at time ${time}, step ${counted(step)}`));
  };
  /** @param {Event} event */
  const click = (event) => {
    const found = nearest(event);
    if (found) void travelTo(found.point);
  };
  const line = svg("path", { class: "line", d: steps.join("") });
  const marks = [...grid, ...times, svg("path", { class: "now" }), line, svg("g", { class: "dots" }, ...dots), cursor];
  const remove = button(`Remove the plot of ${field}`, () => send({ action: "unplot", field }), "close");
  /** @type {HTMLElement} */
  const figure = html("figure", {}, svg("svg", { width, height, pointermove, click }, ...marks), caption, remove);
  return figure;
}

function drawNow() {
  const path = `M${across(Number(parts.status?.time ?? 0))} ${MARGIN.top}V${height - MARGIN.bottom}`;
  for (const now of panel.querySelectorAll(".now")) now.setAttribute("d", path);
}

function draw() {
  const plots = parts.plots ?? [];
  if (plots.length === 0) {
    fill(panel, hint("Choose a field in the inspector and press Plot, to see it over the whole run."));
  } else if (!panel.hidden) {
    [width, height] = [panel.clientWidth, Math.max(Math.floor(panel.clientHeight / plots.length), LOWEST)];
    fill(panel, ...plots.map(chart));
    drawNow();
  }
}

new ResizeObserver(draw).observe(panel);
whenNew(["plots"], draw);
whenNew(["status"], drawNow);
