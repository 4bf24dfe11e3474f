/** A learner's page in a live session. It asks what is happening every two seconds, and keeps a vote until it arrives. */

import { api } from "./api.js";
import { persistently, unsent } from "./connection.js";
import { capital, pause, say } from "./dom.js";
import { Player } from "./player.js";

const POLL_SECONDS = 2;
const ENDED_POLL_SECONDS = 6; // the instructor may still draw one more
const find = (id) => document.getElementById(id);
const { room, soundThrough } = find("phone").dataset;
const player = new Player(find("listening").querySelector(".player"));
const buttons = [...document.querySelectorAll(".answer")];
const start = JSON.parse(find("start").textContent);
const stored = start.votes; // by round and ballot, as are those that wait
const waiting = unsent.get(`votes/${room}`) ?? {};
let state = {};
let sending = false;

const voteIn = (ballot) => waiting[`${state.round}/${ballot}`] ?? stored[`${state.round}/${ballot}`];
// Someone who comes late can still vote until the answer is shown.
const open = () => state.phase === "voting" || (state.phase === "split" && !voteIn(1) && !voteIn(2));

function words(mine) {
  const { phase, label } = state;
  if (phase === "lobby") return ["You are in", "The first clip will appear here."];
  if (phase === "ended") return ["That was the last clip", "Thank you for listening."];
  if (phase === "revealed") {
    const own = !mine ? "" : mine === label ? "You were right. " : `You said ${mine}. `;
    return [`It was ${label}`, `${own}${state.room_says ? `The room said ${state.room_says}` : "The room was undecided"}, and the AI said ${state.ai_says}.`];
  }
  const heading = state.ballot === 2 && open() ? "Discuss, then vote again" : `Clip ${state.number}`;
  if (waiting[`${state.round}/${state.ballot}`]) return [heading, "Sending your vote…"];
  if (mine) return [heading, `${capital(mine)}: your vote is in. ${open() ? "You can still change it." : "Watch the screen."}`];
  return [heading, voteIn(1) ? `You said ${voteIn(1)}. That stands, unless you change it.` : "What do you hear?"];
}

function draw() {
  const revealed = state.phase === "revealed";
  const mine = voteIn(state.ballot) ?? voteIn(1);
  words(revealed || !open() ? mine : voteIn(state.ballot)).forEach((text, index) => {
    const node = find(index ? "status" : "heading");
    if (node.textContent !== text) node.textContent = text;
  });
  find("answers").hidden = !state.round;
  find("answers").classList.toggle("settled", !open());
  find("answers").classList.toggle("graded", revealed);
  for (const button of buttons) {
    button.classList.toggle("chosen", button.value === mine);
    button.classList.toggle("reference", button.value === state.label);
    button.setAttribute("aria-pressed", button.value === mine);
    button.setAttribute("aria-disabled", !open());
  }
  const { score } = state;
  say(find("score"), score ? `The room ${score.room}, the AI ${score.ai}` : "");
}

function follow(latest) {
  if (latest.version <= state.version) return;
  const moved = latest.round !== state.round;
  state = latest;
  if (moved) {
    player.audio.pause();
    player.veil();
    say(find("trouble"), "");
    find("listening").hidden = !state.round || soundThrough !== "headphones";
    if (!find("listening").hidden) {
      player.load(`/api/v1/live-rounds/${state.round}/audio/`);
      if (state.phase === "voting") player.play();
    }
  }
  find("look").hidden = state.phase !== "revealed";
  draw();
}

/** One at a time, so that a changed vote cannot be overtaken by the first. */
async function send() {
  if (sending) return;
  sending = true;
  for (let key; (key = Object.keys(waiting)[0]); ) {
    const [round, ballot] = key.split("/");
    let choice;
    try {
      const put = () => api(`live-rounds/${round}/vote/`, "PUT", { ballot: Number(ballot), choice: (choice = waiting[key]) });
      stored[key] = (await persistently(put)).choice;
    } catch (error) {
      say(find("trouble"), error.message);
    }
    if (waiting[key] === choice) delete waiting[key];
    unsent.set(`votes/${room}`, Object.keys(waiting).length ? waiting : null);
    draw();
  }
  sending = false;
}

function vote(choice) {
  if (!open()) return;
  waiting[`${state.round}/${state.ballot}`] = choice;
  unsent.set(`votes/${room}`, waiting);
  draw();
  send();
}

async function look() {
  const sound = await persistently(() => api(`live-rounds/${state.round}/`));
  if (!sound.audio.includes(state.round)) return; // the class has gone on
  player.load(sound.audio);
  player.reveal(sound);
  find("listening").hidden = false;
  find("look").hidden = true;
}

const ask = async () => follow(await persistently(() => api(`live/${room}/state/`)));

for (const button of buttons) button.addEventListener("click", () => vote(button.value));
find("look").addEventListener("click", look);
document.addEventListener("keydown", (event) => !event.ctrlKey && !event.metaKey && buttons[event.key - 1]?.click());
document.addEventListener("visibilitychange", () => document.hidden || ask().catch(() => {}));
follow(start.state);
send();

try {
  for (let took = 0; ; ) {
    await pause((state.phase === "ended" ? ENDED_POLL_SECONDS : POLL_SECONDS) - Math.min(took, 1));
    const began = performance.now();
    if (!document.hidden) await ask();
    took = (performance.now() - began) / 1000;
  }
} catch {
  follow({ version: Infinity, phase: "ended" }); // the session was deleted
}
