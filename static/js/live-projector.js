/** The instructor's screen. A clicker has two keys, so there are never more than two things to do. */

import { api } from "./api.js";
import { persistently } from "./connection.js";
import { element, icon, pause, percent, say } from "./dom.js";
import { Player } from "./player.js";

const FORWARD = ["ArrowRight", "ArrowDown", "PageDown"];
const BACK = ["ArrowLeft", "ArrowUp", "PageUp"];
const BOUNCE_MS = 400;
const find = (id) => document.getElementById(id);
const page = find("projector");
const title = find("heading").textContent;
const player = new Player(page.querySelector(".player"));
const path = `live/${page.dataset.room}/screen/`;
const aloud = page.dataset.soundThrough === "speakers";
let screen = { version: -1 };
let steppedAt = -Infinity;

/** The label and the action of the forward key, and of the back key. */
function choices() {
  const { phase, ballot, left } = screen;
  const replay = ["Play again", "replay"];
  if (phase === "voting") return [["Show the split", "next"], replay];
  if (phase === "split") return [["Reveal", "next"], ballot === 1 ? ["Discuss and vote again", "again"] : replay];
  if (phase === "revealed") return [[left ? "Next clip" : "Final score", "next"], replay];
  return [[phase === "lobby" ? "Start" : "One more clip", "another"], []];
}

function drawSplit() {
  const splits = screen.phase === "voting" ? [] : (screen.splits ?? []);
  find("split").hidden = !splits.length;
  for (const row of splits.length ? find("split").children : []) {
    const shares = splits.map((one) => one[row.dataset.finding] / (Object.values(one).reduce((a, b) => a + b) || 1));
    const [bar, earlier] = row.querySelectorAll(".bar");
    row.classList.toggle("reference", row.dataset.finding === screen.label);
    row.querySelector(".share").textContent = shares.map(percent).join(" → ");
    bar.style.setProperty("--share", shares.at(-1));
    earlier.style.setProperty("--share", shares[0]);
    earlier.hidden = shares.length < 2;
  }
}

function verdict(who, said) {
  const right = said === screen.label;
  return element("span", { class: right ? "good" : "bad" }, icon(right ? "right" : "wrong"), ` ${who}: ${said || "undecided"}`);
}

function heading() {
  const { phase, number, ballot, score } = screen;
  if (phase === "lobby") return title;
  if (phase === "ended") return score.room > score.ai ? "The room beat the AI" : score.room < score.ai ? "The AI won this time" : "A draw";
  if (phase === "revealed") return `It was ${screen.label}`;
  if (phase === "split") return ballot === 2 ? "How the room shifted" : "What the room heard";
  return ballot === 2 ? "Discuss with a neighbour, and vote again" : `Clip ${number} of ${number + screen.left}`;
}

function drawStep(before) {
  const { phase, round, sound, score } = screen;
  page.dataset.phase = phase;
  find("sound").hidden = find("votes").hidden = !round;
  if (round !== before.round) round ? player.load(`/api/v1/live-rounds/${round}/audio/`) : player.audio.pause();
  sound ? player.reveal(sound) : player.veil();
  if (aloud && phase === "voting" && before.version >= 0) player.replay();
  say(find("explanation"), screen.explanation ?? "");
  const set = sound?.dataset;
  const heard = sound?.prediction.heard_in_training ? " The AI trained on this source." : "";
  say(find("credit"), set ? `${set.origin === "patient" ? "" : `Not a patient (${set.origin}). `}${set.name}. ${set.citation}. ${set.licence}${heard}` : "");
  find("verdicts").replaceChildren(...(sound ? [screen.votes ? verdict("The room", screen.room_says) : "Not scored. ", verdict("The AI", screen.ai_says)] : []));
  say(find("score"), phase === "revealed" ? `The room ${score.room}, the AI ${score.ai}` : "");
  find("final").hidden = phase !== "ended";
  const total = (who, right) => element("span", {}, element("b", {}, right), `${who}, of ${score.clips}`);
  find("final").replaceChildren(...(phase === "ended" ? [total("The room", score.room), total("The AI", score.ai)] : []));
}

function show(latest) {
  if (latest.version < screen.version) return;
  const before = screen;
  screen = latest;
  if (screen.version !== before.version) drawStep(before);
  if (find("heading").textContent !== heading()) find("heading").textContent = heading();
  const { votes, ballot } = screen;
  find("count").textContent = ballot === 2 ? `${screen.voted_again} of ${votes} voted again` : `${votes} ${votes === 1 ? "vote" : "votes"}`;
  drawSplit();
  choices().forEach(([label], index) => {
    const button = find(index ? "other" : "next");
    button.hidden = !label;
    button.querySelector("span").textContent = label ?? "";
  });
}

async function act(which) {
  const [, action] = choices()[which];
  if (action === "replay") return player.replay();
  if (!action || performance.now() - steppedAt < BOUNCE_MS) return; // a double press must not reveal the answer
  steppedAt = performance.now();
  const step = { action, version: screen.version };
  try {
    show(await persistently(() => api(path, "POST", step)));
    say(find("trouble"), "");
  } catch (error) {
    say(find("trouble"), error.message);
  }
}

find("next").addEventListener("click", () => act(0));
find("other").addEventListener("click", () => act(1));
find("fullscreen").hidden = !document.fullscreenEnabled;
find("fullscreen").addEventListener("click", () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()));
find("fullscreen").addEventListener("mousedown", (event) => event.preventDefault());
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.defaultPrevented) return;
  const free = !event.target.closest("a, button");
  if (FORWARD.includes(event.key) || (free && [" ", "Enter"].includes(event.key))) act(0);
  else if (BACK.includes(event.key)) act(1);
  else if ([".", "b", "r"].includes(event.key.toLowerCase()) && screen.round) player.replay();
  else return;
  event.preventDefault();
});

try {
  for (;;) {
    show(await persistently(() => api(path)));
    await pause(1);
  }
} catch (error) {
  say(find("trouble"), error.message);
}
