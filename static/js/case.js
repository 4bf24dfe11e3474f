/** The examination of a case. A site's finding comes from the server only once the learner has named it. */

import { api } from "./api.js";
import { Chest } from "./case-chest.js";
import { element, icon, say } from "./dom.js";
import { Player } from "./player.js";

const find = (selector) => document.querySelector(selector);
const sites = JSON.parse(find("#sites").textContent);
const player = new Player(find("#exam .player"));
const chest = new Chest(find("#exam"), (id) => listen(sites.find((site) => site.id === id)));
const namings = [...document.querySelectorAll(".naming")];
const conclusion = find("#conclusion"); // a debrief has none
let here;
let sending = false;

const unnamed = () => [...sites.slice(sites.indexOf(here) + 1), ...sites].find((site) => !site.feedback);

function twin() {
  const name = here.site.replace(/^(Left|Right)/, (hand) => (hand === "Left" ? "Right" : "Left"));
  return sites.find((site) => site !== here && site.site === name);
}

function moveTo(site) {
  here = site;
  chest.moveTo(site);
  player.load(site.audio);
  find("#site").textContent = site.site;
  find("#twin").hidden = !twin();
  say(find("#trouble"), "");
  show();
}

function listen(site) {
  if (site !== here) moveTo(site);
  player.play();
}

function secondListener({ prediction, label }) {
  if (prediction.unusable) return "The AI hears no breathing here.";
  if (!(label in prediction.probabilities)) return "The AI knows only the first four sounds, so it is not scored on this one.";
  const verdict = prediction.label === label ? `The AI also hears ${label}.` : `The AI hears ${prediction.label}, and is wrong.`;
  return `${verdict} ${prediction.heard_in_training ? "It trained on sounds from this source." : "It never heard this patient in training."}`;
}

function show() {
  const { feedback } = here;
  for (const button of namings) {
    button.setAttribute("aria-disabled", Boolean(feedback));
    button.classList.toggle("reference", button.value === feedback?.label);
    button.classList.toggle("chosen", button.value === feedback?.choice);
  }
  find("#told").hidden = !feedback;
  if (!feedback) return player.veil();
  player.reveal(feedback);
  const chosen = namings.find((button) => button.value === feedback.choice).querySelector("span").textContent;
  const words = feedback.right ? `Yes: ${feedback.name.toLowerCase()}` : `${feedback.name}, not ${chosen.toLowerCase()}`;
  find("#verdict").className = feedback.right ? "good" : "bad";
  find("#verdict").replaceChildren(icon(feedback.right ? "right" : "wrong"), ` ${words}`);
  find("#listen-for").textContent = feedback.explanation || feedback.listen_for;
  Object.assign(find("#lesson"), { href: feedback.lesson, hidden: !feedback.lesson });
  find("#second-listener").textContent = secondListener(feedback);
  find("#onward").hidden = !conclusion || (!unnamed() && !conclusion.hidden);
  find("#onward span").textContent = unnamed() ? "Next site" : "Conclude";
}

function askConclusion() {
  const byFinding = new Map();
  for (const site of sites) byFinding.set(site.feedback.name, [...(byFinding.get(site.feedback.name) ?? []), site]);
  const rows = [...byFinding].map(([name, found]) =>
    element(
      "li",
      {},
      element("b", { class: "dot", "data-finding": found[0].feedback.label }, name),
      element("span", { class: "muted" }, ` ${found.map((site) => site.site.toLowerCase()).join(", ")}`),
    ),
  );
  find(".findings").replaceChildren(...rows);
  conclusion.hidden = false;
  find("#onward").hidden = true;
  player.audio.pause();
  conclusion.querySelector("h2").focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function name(finding) {
  const site = here;
  if (site.feedback || sending) return;
  sending = true;
  try {
    Object.assign(site, await api(`case-sites/${site.id}/answer/`, "POST", { finding }));
    chest.mark(site);
    say(find("#trouble"), "");
    show();
    if (site !== here) return;
    find("#onward").focus({ preventScroll: true });
    find("#told").scrollIntoView({ block: "nearest" });
  } catch (error) {
    const withdrawn = error.code === "not_found";
    say(find("#trouble"), withdrawn ? "This sound has been withdrawn. Reload the page to go on." : `Not saved. ${error.message} Then answer again.`);
  } finally {
    sending = false;
  }
}

for (const button of namings) button.addEventListener("click", () => name(button.value));
find("#twin").addEventListener("click", () => listen(twin()));
find("#onward").addEventListener("click", () => {
  if (!unnamed()) return askConclusion();
  listen(unnamed());
  chest.spot(here).focus({ preventScroll: true });
  chest.spot(here).scrollIntoView({ block: "nearest" });
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (namings[event.key - 1]) name(namings[event.key - 1].value);
  else if (event.key.toLowerCase() === "o" && twin()) listen(twin());
  else if (event.key.toLowerCase() === "r") player.replay();
});

for (const site of sites) if (site.feedback) chest.mark(site);
moveTo(unnamed() ?? sites.find((site) => !site.feedback.right) ?? sites.find((site) => site.feedback.label !== "normal") ?? sites[0]);
if (conclusion && !unnamed()) askConclusion();
