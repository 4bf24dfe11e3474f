/** Fills every player that names its sound: in lessons, the browser, reviews and a user's own recordings. */

import { api } from "./api.js";
import { showOpinion } from "./opinion.js";
import { Player } from "./player.js";
import { offerReport } from "./problem.js";

async function fill(root) {
  try {
    const found = await api(root.dataset.sound);
    const sound = found.feedback?.clip ?? found.sound ?? found;
    const player = new Player(root);
    player.audio.preload = "none";
    player.load(sound.audio);
    player.reveal(sound);
    const card = root.closest(".card");
    if (card.querySelector(".opinion")) showOpinion(card.querySelector(".opinion"), sound.prediction);
    if (card.querySelector(".problem")) offerReport(card.querySelector(".problem"), sound.id);
  } catch (error) {
    root.querySelector(".veil").textContent = `This sound could not be loaded. ${error.message}`;
  }
}

document.querySelectorAll("[data-sound]").forEach(fill);
