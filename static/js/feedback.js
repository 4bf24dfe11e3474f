/** What is shown under the answers once one has been stored. */

import { element, icon, say } from "./dom.js";
import { showOpinion, showOrigin } from "./opinion.js";
import { Player } from "./player.js";
import { offerReport } from "./problem.js";

const find = (id) => document.getElementById(id);
const [missed, contrast] = ["missed", "contrast"].map((id) => new Player(find(id).querySelector(".player")));

find("compare").addEventListener("click", () => {
  find("comparison").scrollIntoView({ block: "nearest" });
  contrast.replay();
});

/** Returns the verdict in words, for screen readers. */
export function showFeedback(feedback, choice, nameOf) {
  const { clip, correct } = feedback;
  const reference = nameOf(feedback.label).toLowerCase();
  const verdict = correct ? `Right: ${reference}` : `Wrong: the label is ${reference}`;
  find("verdict").className = correct ? "good" : "bad";
  find("verdict").replaceChildren(icon(correct ? "right" : "wrong"), ` ${verdict}`);
  say(find("explanation"), feedback.explanation);
  find("lesson").hidden = !feedback.lesson;
  find("lesson").href = feedback.lesson;
  find("listen-for").textContent = feedback.listen_for;
  find("thin").hidden = clip.evidence !== "thin" || Boolean(feedback.other_label);
  for (const [id, words] of [["panel", feedback.panel], ["other-label", feedback.other_label]]) {
    find(id).hidden = !words;
    find(id).lastElementChild.textContent = words;
  }
  const scarce = feedback.label === "rhonchi" && clip.dataset.origin === "patient";
  say(find("repeat"), !feedback.repeated ? "" : `You have heard this clip before.${scarce ? ` ${find("repeat").dataset.scarce}` : ""}`);
  showOpinion(find("feedback").querySelector(".opinion"), clip.prediction, feedback.ai_correct);
  showOrigin(find("origin"), clip);
  offerReport(find("feedback").querySelector(".problem"), clip.id);

  find("comparison").hidden = find("compare").hidden = !feedback.contrast;
  find("compare").querySelector("span").textContent = ` with ${nameOf(choice).toLowerCase()}`;
  if (feedback.contrast) {
    for (const [player, sound, label] of [[missed, clip, feedback.label], [contrast, feedback.contrast, choice]]) {
      const heading = player.root.parentElement.querySelector(".dot");
      const tag = player.root.parentElement.querySelector(".tag");
      heading.dataset.finding = label;
      heading.textContent = nameOf(label);
      tag.className = `tag ${sound.dataset.origin}`;
      tag.textContent = sound.dataset.origin;
      player.audio.preload = "none";
      player.load(sound.audio);
      player.reveal(sound);
    }
  }
  find("feedback").hidden = false;
  const ai = find("feedback").querySelector(".ai-label").textContent;
  const outcome = { true: "AI right", false: "AI wrong" }[feedback.ai_correct] ?? "AI";
  find("ai-verdict").replaceChildren(element("b", {}, `${outcome}: `), ai.toLowerCase());
  return `${verdict}. ${feedback.explanation || feedback.listen_for} ${find("ai-verdict").textContent}`;
}

export function hideFeedback() {
  for (const player of [missed, contrast]) player.audio.pause();
  find("feedback").hidden = find("aid").hidden = true;
}
