/** Draws a sound: waveform, spectrogram, axes, the reference marks and the AI's timeline. */

import { element } from "./dom.js";

const FITTED_SECONDS = 20;
const PIXELS_PER_SECOND = 50;
const PHASES = { inspiration: "insp.", expiration: "exp." };
const words = (finding) => finding.replace("_", " ");

/** The events worth looping: abnormal ones if there are any, else the breaths. */
export function markedEvents(sound) {
  const events = sound.events ?? [];
  const abnormal = events.filter((event) => event.finding !== "normal");
  return abnormal.length ? abnormal : events;
}

function area(values, mirrored, attributes) {
  const edge = (sign) => values.map((value, index) => `${index + 0.5} ${1 + sign * value}`);
  const points = mirrored ? [...edge(-1), ...edge(1).reverse()] : ["0 1", ...edge(-1), `${values.length} 1`];
  const box = { viewBox: `0 0 ${values.length} ${mirrored ? 2 : 1}`, preserveAspectRatio: "none" };
  return element("svg", { ...box, ...attributes }, element("path", { d: `M${points.join("L")}Z` }));
}

export function describe(sound) {
  const spans = markedEvents(sound).map((one) => `${words(one.finding)} at ${one.start.toFixed(1)} s`);
  const phases = (sound.breaths ?? []).map((one) => `${one.phase} at ${one.start.toFixed(1)} s`);
  const listed = (title, items) => (items.length ? ` ${title}: ${items.join(", ")}.` : "");
  return `Spectrogram from 0 to ${sound.top_hz} Hz.${listed("Marked", spans)}${listed("Breaths", phases)}`;
}

export function draw(root, sound) {
  const { seconds, top_hz: top, prediction } = sound;
  const track = root.querySelector(".track");
  const long = seconds > FITTED_SECONDS;
  const step = seconds > 10 ? 2 : 1;
  const ticks = Array.from({ length: Math.ceil((seconds - 0.3) / step) }, (_, index) => index * step);
  const events = markedEvents(sound);
  const span = (one) => ({ "data-finding": one.finding ?? "", "--from": one.start / seconds, "--to": one.end / seconds });
  // Two findings in one breath share the lane.
  const half = (one) => {
    const twin = events.find((other) => other !== one && other.start < one.end && one.start < other.end);
    return !twin || twin.finding === one.finding ? "" : one.finding < twin.finding ? "upper" : "lower";
  };
  const marks = events.map((one) => element("span", { class: `mark ${half(one)}`, title: words(one.finding), ...span(one) }));
  const unmarked = sound.events ? "Labelled as a whole, with no times" : "No reference label";
  const trace = (finding) => area(prediction.timeline[finding], false, { class: "trace", "data-finding": finding });
  const lanes = () => [
    element("div", { class: "lane" }, ...(marks.length ? marks : [element("p", {}, unmarked)])),
    element("div", { class: "traces" }, ...(prediction.unusable ? [] : ["crackles", "wheezes", "rhonchi"].map(trace))),
  ];
  const phases = (sound.breaths ?? []).map((one) =>
    element("span", { class: `phase ${one.phase}`, ...span(one) }, element("b", {}, PHASES[one.phase])),
  );

  root.classList.toggle("bare", !prediction); // a second look shows the picture alone
  track.style.width = long ? `${seconds * PIXELS_PER_SECOND}px` : "";
  track.setAttribute("aria-valuemax", seconds.toFixed(1));
  track.replaceChildren(
    area(sound.waveform.map((peak) => peak / 100), true, { class: "wave" }),
    element("img", { src: sound.spectrogram, alt: describe(sound), draggable: false }),
    element("div", { class: "seconds" }, ...ticks.map((at) => element("span", { "--place": at / seconds }, `${at} s`))),
    ...(prediction ? lanes() : []),
    ...events.filter((one) => one.finding !== "normal").map((one) => element("span", { class: "shade", ...span(one) })),
    ...phases,
    element("span", { class: "playhead" }),
  );
  root.querySelector(".hertz").replaceChildren(
    ...[0, 0.25, 0.5, 0.75, 1].map((place) => element("span", { "--place": place }, `${place * top} Hz`)),
  );
}
