/** Reports a problem with a clip in one tap, and then takes a note. */

import { api } from "./api.js";
import { say } from "./dom.js";

export function offerReport(root, clipId) {
  const [button, form, status] = ["[data-report]", "form", "[role=status]"].map((selector) => root.querySelector(selector));
  const send = async (note, thanks) => {
    try {
      await api(`clips/${clipId}/problem/`, "PUT", { note });
      say(status, thanks);
      button.hidden = true;
      form.hidden = Boolean(note);
      (note ? status : form.querySelector("button")).focus({ preventScroll: true });
    } catch (error) {
      say(status, `Not sent. ${error.message}`);
    }
  };
  form.reset();
  form.hidden = true;
  button.hidden = false;
  say(status, "");
  button.onclick = () => send("", "Reported to the educators. Add a note if you like.");
  form.onsubmit = (event) => {
    event.preventDefault();
    send(form.elements.note.value.trim(), "Thank you. The educators have your report.");
  };
}
