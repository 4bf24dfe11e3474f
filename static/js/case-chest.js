/** The chest of a case: its sites, and the stethoscope that moves between them. */

import { icon } from "./dom.js";

const centre = (node) => {
  const box = node.getBoundingClientRect();
  return [box.left + box.width / 2, box.top + box.height / 2];
};

export class Chest {
  /** `choose` is called with the id of the site at which the learner puts the stethoscope. */
  constructor(root, choose) {
    this.root = root;
    for (const torso of root.querySelectorAll(".torso")) {
      const spots = [...torso.querySelectorAll(".spot")];
      const nearest = ({ clientX, clientY }) => {
        const away = spots.map(centre).map(([x, y]) => Math.hypot(x - clientX, y - clientY));
        return spots[away.indexOf(Math.min(...away))];
      };
      if (!spots.length) continue;
      torso.addEventListener("click", (event) => choose((event.target.closest(".spot") ?? nearest(event)).dataset.stop));
      torso.addEventListener("pointermove", (event) => {
        const spot = event.buttons === 1 && nearest(event);
        if (spot && !spot.hasAttribute("aria-current")) choose(spot.dataset.stop);
      });
    }
  }

  spot(site) {
    return this.root.querySelector(`[data-stop="${site.id}"]`);
  }

  moveTo(site) {
    const spot = this.spot(site);
    this.root.querySelector(".spot[aria-current]")?.removeAttribute("aria-current");
    spot.setAttribute("aria-current", "true");
    for (const piece of this.root.querySelectorAll(".stethoscope")) {
      piece.toggleAttribute("hidden", piece.parentNode !== spot.parentNode);
      for (const axis of ["--x", "--y"]) piece.style.setProperty(axis, spot.style.getPropertyValue(axis));
    }
  }

  /** Colours a named site by its finding. */
  mark(site) {
    const { label, name, right } = site.feedback;
    const spot = this.spot(site);
    spot.dataset.finding = label;
    spot.classList.toggle("missed", !right);
    spot.title = `${site.site}: ${name}`;
    spot.setAttribute("aria-label", `${spot.title}. You ${right ? "named" : "missed"} it.`);
    spot.replaceChildren(icon(right ? "right" : "wrong"));
  }
}
