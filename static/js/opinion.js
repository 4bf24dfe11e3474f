/** Puts the AI's opinion, and a clip's origin, into words. */

import { capital, element, icon, percent, say } from "./dom.js";

const UNUSABLE = { heart: "heart sounds only", noise: "noise" };
const ORIGINS = { patient: "Patient", manikin: "Manikin", simulated: "Simulated" };

function headline(prediction) {
  if (prediction.unusable) return `Unusable: it hears ${UNUSABLE[prediction.unusable] ?? prediction.unusable}`;
  const heard = prediction.findings.join(" and ") || prediction.label;
  return prediction.uncertain ? `Unsure, leaning to ${heard}` : capital(heard);
}

/** `right` is null for a sound outside the AI's classes, and undefined where there is no reference. */
export function showOpinion(root, prediction, right) {
  const outcome = root.querySelector(".ai-outcome");
  root.querySelector(".ai-label").textContent = right === null ? "Outside its classes" : headline(prediction);
  outcome.className = `ai-outcome small ${right ? "good" : "bad"}`;
  outcome.replaceChildren(
    ...(typeof right === "boolean" ? [icon(right ? "right" : "wrong"), right ? " AI was right" : " AI was wrong"] : []),
  );
  // Shares among four kinds of breathing mean nothing when it hears no breathing.
  root.querySelector(".bars").hidden = Boolean(prediction.unusable);
  root.querySelector(".bars").replaceChildren(
    ...Object.entries(prediction.unusable ? {} : prediction.probabilities).flatMap(([finding, share]) => [
      element("span", {}, capital(finding)),
      element("span", { class: "bar", "data-finding": finding, "--share": share }),
      element("span", {}, percent(share)),
    ]),
  );
  const notes = [
    right === null && "It knows only these four classes, so it is not scored on this sound.",
    prediction.unusable && "It finds no breathing to judge, so it gives no probabilities.",
    prediction.unfamiliar &&
      !prediction.unusable &&
      "This sound is unlike those that it trained on, so it has lowered its confidence. Trust it less here.",
    prediction.findings.length > 1 && "It hears more than one finding at once.",
    typeof right === "boolean" &&
      (prediction.unusable || prediction.findings.length > 1) &&
      `It is scored on its first choice, ${prediction.label}.`,
    prediction.heard_in_training
      ? "It trained on sounds from this source, so this is no test of it."
      : right !== undefined && "It never heard this patient in training.",
  ];
  say(root.querySelector(".ai-note"), notes.filter(Boolean).join(" "));
}

export function showOrigin(list, clip) {
  const { name, origin, citation, licence, url } = clip.dataset;
  const credit = url ? [element("a", { href: url, target: "_blank", rel: "noopener" }, name), `. ${citation}. ${licence}`] : [citation];
  const rows = [
    ["Origin", [element("span", { class: `tag ${origin}` }, ORIGINS[origin])]],
    ["Age", [clip.age_band || (origin === "patient" ? "Not recorded" : "No patient")]],
    ...Object.entries({ Sex: clip.sex, Diagnosis: clip.diagnosis }).flatMap(([term, value]) => (value ? [[term, [capital(value)]]] : [])),
    ["Site", [clip.site || (origin === "simulated" ? "No chest" : "Not recorded")]],
    ["Credit", [...credit, clip.edited ? ". Labels edited on this site" : ""]],
  ];
  list.replaceChildren(...rows.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, ...value)]));
}
