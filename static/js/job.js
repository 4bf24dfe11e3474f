/** Follows background work, and reloads the page when it ends or has made a first quiz possible. */

import { api } from "./api.js";
import { pause } from "./dom.js";

async function follow(root) {
  const [bar, status] = [root.querySelector("progress"), root.querySelector("p")];
  for (let running = true; running; ) {
    await pause(0.7);
    try {
      const found = await api(root.dataset.job);
      const job = found.job ?? found;
      running = ["queued", "running"].includes(job.state) && !("untilQuiz" in root.dataset && job.quizzes);
      if (job.stage) status.textContent = job.total ? `${job.stage}: ${job.done} of ${job.total}` : job.stage;
      if (job.total) Object.assign(bar, { max: job.total, value: job.done });
      else bar.removeAttribute("value");
    } catch (error) {
      running = error.code === "offline";
      status.textContent = error.message;
    }
  }
  location.reload();
}

document.querySelectorAll("[data-job]").forEach(follow);
