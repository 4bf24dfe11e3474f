/** The question page. The server holds all state, so a reload carries on at the first open question. */

import { api } from "./api.js";
import { persistently, unsent } from "./connection.js";
import { choose, device } from "./device.js";
import { element, icon, say } from "./dom.js";
import { hideFeedback, showFeedback } from "./feedback.js";
import { keepTime, Plays } from "./limits.js";
import { showOpinion } from "./opinion.js";
import { Player } from "./player.js";
import { preload, preloaded } from "./preload.js";

const find = (id) => document.getElementById(id);
const page = find("quiz");
const player = new Player(page.querySelector(".player"));
const buttons = [...page.querySelectorAll(".answer")];
const confidences = [...page.querySelectorAll(".confidence button")];

const attempt = JSON.parse(find("attempt").textContent);
const plays = new Plays(player, attempt.plays_allowed);

let question, firstPlayed, confidence;
let aid = null; // the second look that is being asked for
let state = "loading"; // then "asking", "sending" and "answered"

let reviewed = Number(page.dataset.reviewed); // the number of an answered question that is shown again

const nextMiss = () => attempt.questions.find((one) => one.number > reviewed && one.correct === false);
const open = () => attempt.questions.filter((one) => !one.done);
const nameOf = (label) => attempt.options.find((option) => option.value === label).name;

function leave() {
  state = "loading";
  location.assign(page.dataset.result);
}

function drawSteps() {
  const step = (one) => {
    if (one.correct === null) return element("li", { class: one.done ? "stored" : one === question ? "now" : "" });
    const outcome = one.correct ? "right" : "wrong";
    return element("li", { class: outcome }, icon(outcome));
  };
  find("steps").replaceChildren(...attempt.questions.map(step));
}

function setState(next) {
  state = next;
  find("confidence").hidden = state === "answered" || Boolean(aid);
  find("outcome").hidden = !find("confidence").hidden;
  find("next").hidden = state !== "answered";
  find("answers").classList.toggle("settled", state === "answered");
  for (const button of [...buttons, ...confidences]) button.setAttribute("aria-disabled", state !== "asking");
}

function setConfidence(value) {
  confidence = value;
  for (const button of confidences) button.setAttribute("aria-pressed", button.value === value);
}

function mark(choice, reference) {
  find("answers").classList.toggle("graded", Boolean(reference));
  for (const button of buttons) {
    button.classList.toggle("chosen", button.value === choice);
    button.classList.toggle("reference", button.value === reference);
  }
}

function tell(text) {
  find("verdict").className = "";
  find("verdict").textContent = find("announcer").textContent = text;
}

function ask() {
  [question] = reviewed ? [attempt.questions[reviewed - 1]] : open();
  if (!question) return leave();
  firstPlayed = aid = null;
  hideFeedback();
  setConfidence("");
  mark();
  find("heading").textContent = `Question ${question.number} of ${attempt.questions.length}`;
  find("announcer").textContent = "";
  drawSteps();
  plays.watch(reviewed ? null : question);
  player.load(question.audio, preloaded(question.audio));
  player.veil();
  setState("asking");
  const waiting = unsent.get(question.id);
  if (waiting || question.answered) send(waiting);
}

/** Not before this clip has sounded or been answered, so that a class that has just arrived fetches one clip each. */
function fetchAhead() {
  const upcoming = open().find((one) => one !== question);
  if (upcoming) preload(upcoming.audio);
}

/** Stores an answer or a second look. With nothing to store, it fetches what is stored. */
async function send(body) {
  setState("sending");
  mark(body?.choice);
  const path = `questions/${question.id}/`;
  const stored = () => api(`${path}answer/`);
  const store = () =>
    api(`${path}${body.aid ? "second-look" : "answer"}/`, "POST", body).catch((error) =>
      error.code === "already_answered" ? stored() : Promise.reject(error),
    );
  unsent.set(question.id, body);
  try {
    const reply = await persistently(body ? store : stored);
    say(find("trouble"), "");
    unsent.set(question.id, null);
    settle(reply);
  } catch (error) {
    unsent.set(question.id, null);
    if (error.code === "time_up") return leave();
    say(find("trouble"), `Your answer was not stored. ${error.message}`);
    mark();
    setState("asking");
  }
}

function answer(button) {
  if (state !== "asking") return;
  const seconds = firstPlayed && Math.round((performance.now() - firstPlayed) / 100) / 10;
  send({ choice: button.value, ...(aid ? { aid } : { confidence, output: device.output, seconds }) });
}

function lookAgain({ look, choice, second_looks: looks }) {
  const latest = looks.picture ?? choice;
  mark(latest);
  plays.watch(null);
  if (look.picture) player.reveal(look.picture);
  if (look.opinion) showOpinion(find("aid").querySelector(".opinion"), look.opinion);
  const opinion = look.opinion && `The AI says ${look.opinion.label} (${Math.round(100 * look.opinion.probabilities[look.opinion.label])}%).`;
  tell(`${opinion || "Now read the picture."} Choose ${latest} again, or change.`);
  // A double tap on the first answer must not count as keeping it.
  setTimeout(() => setState("asking"), 400);
}

function settle(reply) {
  aid = reply.look?.aid;
  find("aid").hidden = !reply.look?.opinion;
  if (aid) {
    setState("sending");
    return lookAgain(reply);
  }
  const { feedback } = reply;
  Object.assign(question, { done: true, correct: feedback?.correct ?? null });
  mark(feedback ? reply.choice : (reply.second_looks.ai ?? reply.second_looks.picture ?? reply.choice), feedback?.label);
  setState("answered");
  fetchAhead();
  drawSteps();
  if (feedback) {
    plays.watch(null);
    player.reveal(feedback.clip);
    find("announcer").textContent = showFeedback(feedback, reply.choice, nameOf);
  } else tell("Your answer is stored.");
  const afterReview = reviewed && (nextMiss() ? "Next miss" : "Done");
  find("next").querySelector("span").textContent = afterReview || (open().length ? "Next" : "Finish");
  find("next").focus({ preventScroll: true });
}

function next() {
  if (state !== "answered") return;
  if (reviewed && !(reviewed = nextMiss()?.number)) return leave();
  ask();
  if (!question) return;
  scrollTo({ top: 0 });
  find("heading").focus({ preventScroll: true });
  if (!attempt.plays_allowed) player.play();
}

function replay() {
  if (plays.spent) return;
  plays.end();
  player.audio.pause();
  player.replay();
}

// Single-key shortcuts work only while the focus is in the quiz or nowhere, and never in a text field.
function onKey(event) {
  const { key, target } = event;
  if (!question || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (target.closest("input, header, footer")) return;
  const activates = target.closest("a, button, summary");
  const sureness = confidences.find((button) => button.getAttribute("aria-keyshortcuts") === key.toUpperCase());
  if (/^[1-9]$/.test(key) && buttons[key - 1]) answer(buttons[key - 1]);
  else if (key === " " && (!activates || activates === find("next"))) player.toggle();
  else if (key.toLowerCase() === "r") replay();
  else if (sureness) sureness.click();
  else if (key === "Enter" && !activates) next();
  else return;
  event.preventDefault();
}

for (const button of buttons) button.addEventListener("click", () => answer(button));
for (const button of confidences) {
  button.addEventListener("click", () => state === "asking" && setConfidence(confidence === button.value ? "" : button.value));
}
// As in the player, a click must not take the keys away.
for (const id of ["confidence", "compare"]) find(id).addEventListener("mousedown", (event) => event.preventDefault());
find("next").addEventListener("click", next);
find("next").addEventListener("keyup", (event) => event.key === " " && event.preventDefault()); // space plays
document.addEventListener("keydown", onKey);
player.audio.addEventListener("play", () => (firstPlayed ??= performance.now()));
player.audio.addEventListener("playing", fetchAhead);

find("offer").hidden = device.checked || reviewed > 0 || "timed" in page.dataset;
find("offer").querySelector("button").addEventListener("click", () => {
  choose({ checked: true });
  find("offer").hidden = true;
  find("heading").focus();
});

if (!reviewed && ["assessment", "preview"].includes(attempt.kind)) keepTime(attempt, leave);
ask();
