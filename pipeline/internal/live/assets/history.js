// The score over time, with its alerts and the slider.

import { byID, clamp, clock, drawList, html, set, svg } from "./draw.js";

/** @import { Alert, Entry } from "./api.js" */

const left = 36;
const right = 8;
const top = 10;
const bottom = 118;
/** An alert stays in the headline for this many results. */
const alarmResults = 10;

export const slider = /** @type {HTMLInputElement} */ (byID("slider"));
const chart = byID("scores");

/** @type {() => number} */
const width = () => chart.getBoundingClientRect().width - left - right;

/**
 * Returns the index of the result under a pointer.
 * @type {(event: MouseEvent, count: number) => number}
 */
export const indexAt = (event, count) =>
  Math.round(clamp((event.x - chart.getBoundingClientRect().x - left) / width()) * (count - 1));

/**
 * Returns the first and last index of each run of results that have no score.
 * @type {(results: Entry[]) => [number, number][]}
 */
function learning(results) {
  /** @type {[number, number][]} */
  const runs = [];
  results.forEach((r, i) => {
    if (r.score !== null) return;
    if (results[i - 1]?.score === null) runs[runs.length - 1][1] = i;
    else runs.push([i, i]);
  });
  return runs;
}

/** @type {(results: Entry[], alerts: Alert[], shown: number) => SVGElement[]} */
function drawScores(results, alerts, shown) {
  const span = width();
  const threshold = results.findLast((r) => r.threshold !== null)?.threshold;
  if (!threshold) return [svg("text", { x: left + span / 2, y: bottom / 2 }, "Monitoring is switched off.")];
  const most = 2.5 * threshold;
  /** @type {(i: number) => number} */
  const x = (i) => left + (results.length > 1 ? i / (results.length - 1) : 1) * span;
  /** @type {(score: number | null) => number} */
  const y = (score) => bottom - clamp((score ?? 0) / most) * (bottom - top);
  const curve = results.map((r, i) =>
    r.score === null ? "" : `${(results[i - 1]?.score ?? null) === null ? "M" : "L"}${x(i).toFixed(1)} ${y(r.score).toFixed(1)}`);
  const alerted = new Set(alerts.map((a) => a.source));
  return [
    svg("line", { class: "frame", x1: left, x2: left + span, y1: bottom, y2: bottom }),
    svg("line", { class: "threshold", x1: left, x2: left + span, y1: y(threshold), y2: y(threshold) }),
    svg("text", { class: "start", x: left + 2, y: y(threshold) - 5 }, "unusual above this line"),
    ...[0, threshold, 2 * threshold].map((v) => svg("text", { class: "end", x: left - 6, y: y(v) + 4 }, String(v))),
    ...learning(results).flatMap(([first, last]) => [
      svg("rect", { class: "learning", x: x(first), width: x(last) - x(first), y: y(threshold), height: bottom - y(threshold) }),
      ...(x(last) - x(first) > 56 ? [svg("text", { x: (x(first) + x(last)) / 2, y: bottom - 6 }, "learning")] : []),
    ]),
    svg("path", { class: "score", d: curve.join("") }),
    svg("line", { class: "cursor", x1: x(shown), x2: x(shown), y1: top, y2: bottom }),
    ...results.flatMap((r, i) => (alerted.has(r.source) ? [svg("circle", { class: "alert", cx: x(i), cy: y(r.score), r: 5 })] : [])),
  ];
}

/** @type {(results: Entry[], alerts: Alert[], shown: number) => void} */
function drawStatus(results, alerts, shown) {
  const { source, score, threshold } = results[shown];
  const since = results[Math.max(shown - alarmResults, 0)].source;
  const alert = alerts.findLast((a) => since <= a.source && a.source <= source);
  const unusual = score !== null && threshold !== null && score > threshold;
  const calm = threshold === null ? "" : score === null ? "Learning what is usual" : "No change";
  byID("status").textContent = alert ? `Shape changed: ${alert.message}` : unusual ? "Unusual" : calm;
  byID("status").classList.toggle("alarm", Boolean(alert) || unusual);
}

/**
 * @param {Entry[]} results
 * @param {Alert[]} alerts
 * @param {number} shown the index of the result on show
 * @param {(source: number) => void} onPick
 */
export function drawHistory(results, alerts, shown, onPick) {
  chart.replaceChildren(...drawScores(results, alerts, shown));
  drawStatus(results, alerts, shown);
  set(slider, { max: results.length - 1 }).valueAsNumber = shown;
  byID("when").textContent = `input ${results[shown].source} at ${clock(results[shown].time)}`;
  const items = alerts.toReversed().map((alert) => ({ alert, disabled: alert.source < results[0].source }));
  drawList(byID("alerts"), items, ({ alert, disabled }) => {
    const button = html("button", { type: "button" }, `${clock(alert.time)} — ${alert.message}`);
    return html("li", {}, Object.assign(button, { disabled, onclick: () => onPick(alert.source) }));
  });
}
