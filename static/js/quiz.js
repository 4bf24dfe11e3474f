/** The question page. The server holds all state, so a reload carries on at the first open question. */

import { api } from "./api.js";
import { choose, device } from "./device.js";
import { element, icon, pause, say } from "./dom.js";
import { hideFeedback, showFeedback } from "./feedback.js";
import { Player } from "./player.js";
import { preload, preloaded } from "./preload.js";

const RETRY_SECONDS = 2;
const find = (id) => document.getElementById(id);
const page = find("quiz");
const player = new Player(page.querySelector(".player"));
const buttons = [...page.querySelectorAll(".answer")];
const confidences = [...page.querySelectorAll(".confidence button")];

let attempt, question, firstPlayed, confidence;
let state = "loading"; // then "asking", "sending" and "answered"

const open = () => attempt.questions.filter((one) => one.correct === null);
const nameOf = (label) => attempt.options.find((option) => option.value === label).name;

/** Calls until the server is reached. Repeats are safe: it stores an answer only once. */
async function persistently(call, waiting) {
  for (;;) {
    try {
      const result = await call();
      say(find("trouble"), "");
      return result;
    } catch (error) {
      if (error.code !== "offline") throw error;
      say(find("trouble"), waiting);
      await pause(RETRY_SECONDS);
    }
  }
}

function drawSteps() {
  const step = (one) => {
    if (one.correct === null) return element("li", { class: one === question ? "now" : "" });
    const outcome = one.correct ? "right" : "wrong";
    return element("li", { class: outcome }, icon(outcome));
  };
  find("steps").replaceChildren(...attempt.questions.map(step));
}

function setState(next) {
  state = next;
  find("confidence").hidden = state === "answered";
  find("outcome").hidden = state !== "answered";
  find("answers").classList.toggle("settled", state === "answered");
  for (const button of [...buttons, ...confidences]) button.setAttribute("aria-disabled", state !== "asking");
}

function setConfidence(value) {
  confidence = value;
  for (const button of confidences) button.setAttribute("aria-pressed", button.value === value);
}

function ask() {
  [question] = open();
  if (!question) return location.assign(page.dataset.result);
  firstPlayed = null;
  hideFeedback();
  setConfidence("");
  for (const button of buttons) button.classList.remove("chosen", "reference");
  find("heading").textContent = `Question ${question.number} of ${attempt.questions.length}`;
  find("announcer").textContent = "";
  drawSteps();
  player.load(question.audio, preloaded(question.audio));
  player.veil();
  setState("asking");
  if (open()[1]) preload(open()[1].audio);
}

async function answer(button) {
  if (state !== "asking") return;
  setState("sending");
  button.classList.add("chosen");
  const path = `questions/${question.id}/answer/`;
  const seconds = firstPlayed && Math.round((performance.now() - firstPlayed) / 100) / 10;
  const body = { choice: button.value, confidence, output: device.output, seconds };
  const send = () =>
    api(path, "POST", body).catch((error) => (error.code === "already_answered" ? api(path) : Promise.reject(error)));
  try {
    settle(await persistently(send, "You are offline. Your answer is kept on this page, and is sent when you are back."));
  } catch (error) {
    say(find("trouble"), `Your answer was not stored. ${error.message}`);
    button.classList.remove("chosen");
    setState("asking");
  }
}

function settle(feedback) {
  question.correct = feedback.correct;
  for (const button of buttons) {
    button.classList.toggle("chosen", button.value === feedback.choice);
    button.classList.toggle("reference", button.value === feedback.label);
  }
  setState("answered");
  drawSteps();
  player.reveal(feedback.clip);
  find("next").querySelector("span").textContent = open().length ? "Next" : "See result";
  find("announcer").textContent = showFeedback(feedback, nameOf);
  find("next").focus({ preventScroll: true });
}

function next() {
  if (state !== "answered") return;
  setState("loading");
  ask();
  if (!question) return;
  scrollTo({ top: 0 });
  find("heading").focus({ preventScroll: true });
  player.play();
}

// Single-key shortcuts work only while the focus is in the quiz or nowhere, and never in a text field.
function onKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || target.closest("input, header, footer")) return;
  const activates = target.closest("a, button, summary");
  if (/^[1-9]$/.test(key) && buttons[key - 1]) answer(buttons[key - 1]);
  else if (key === " " && (!activates || activates === find("next"))) player.toggle();
  else if (key.toLowerCase() === "r") player.replay();
  else if (key === "Enter" && !activates) next();
  else return;
  event.preventDefault();
}

for (const button of buttons) button.addEventListener("click", () => answer(button));
for (const button of confidences) {
  button.addEventListener("click", () => state === "asking" && setConfidence(confidence === button.value ? "" : button.value));
}
find("next").addEventListener("click", next);
find("next").addEventListener("keyup", (event) => event.key === " " && event.preventDefault()); // space plays
document.addEventListener("keydown", onKey);
player.audio.addEventListener("play", () => (firstPlayed ??= performance.now()));
addEventListener("beforeunload", (event) => state === "sending" && event.preventDefault());

find("offer").hidden = device.checked;
find("offer").querySelector("button").addEventListener("click", () => {
  choose({ checked: true });
  find("offer").hidden = true;
  find("heading").focus();
});

try {
  attempt = await persistently(() => api(`attempts/${page.dataset.attempt}/`), "You are offline. Trying again…");
  ask();
} catch (error) {
  say(find("trouble"), error.message);
}
